/** @jest-config-loader esbuild-register */
// The slow matrices: the tests that run Jest in a child process, on its older versions, and this folder.
module.exports = {
  ...require('../../jest.config.ts'),
  rootDir: '../..',
  testMatch: ['**/__tests__/{child,compat}/**/*.test.ts'],
  testPathIgnorePatterns: [],
  globals: { JEST_VERSIONS: [27, 28, 29] },
};
