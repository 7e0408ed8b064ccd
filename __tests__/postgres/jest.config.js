module.exports = { transform: {}, testRegex: '\\.test\\.js$', testTimeout: 30_000 };
