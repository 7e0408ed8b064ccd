// Preloaded in each child process. The package swallows an error in its hook, and says so here.
const { subscribe } = require('node:diagnostics_channel');
const { writeSync } = require('node:fs');

subscribe('jest-wait-for:fault', (error) => writeSync(2, `FAULT IN THE HOOK: ${error.stack}\n`));
delete require.cache[__filename];
