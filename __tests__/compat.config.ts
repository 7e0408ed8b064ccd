/** @jest-config-loader esbuild-register */
// The slow matrices: each `.child` test on older versions of Jest, and each `.compat` test.
module.exports = {
  ...require('../jest.config.ts'),
  rootDir: '..',
  testMatch: ['**/*.{child,compat}.test.ts'],
  testPathIgnorePatterns: [],
  // These keep every core busy.
  maxWorkers: '100%',
  globals: { JEST_VERSIONS: [27, 28, 29] },
};
