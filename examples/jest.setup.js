const { configure } = require('jest-wait-for');

configure({ timeout: 3000 });
