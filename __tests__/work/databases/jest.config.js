module.exports = {
  transform: { '\\.ts$': ['ts-jest', { tsconfig: `${__dirname}/../../../tsconfig.json` }] },
  globals: { JEST_VERSIONS: [30] },
  testRegex: '\\.test\\.js$',
  testTimeout: 180_000,
  // The files spend their time waiting, so they all run at once.
  maxWorkers: 5,
  globalSetup: '../../../scripts/load-cores.mjs',
};
