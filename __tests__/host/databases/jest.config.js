module.exports = {
  transform: {},
  testRegex: '\\.test\\.js$',
  testTimeout: 180_000,
  // The files spend their time waiting, so they all run at once.
  maxWorkers: 4,
  globalSetup: '../../../scripts/load-cores.mjs',
};
