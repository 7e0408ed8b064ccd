// The slow matrices: the tests that run Jest in a child process, on its older versions, and this folder.
module.exports = {
  ...require('../../jest.config'),
  rootDir: '../..',
  testMatch: ['**/__tests__/{child,compat}/**/*.test.ts'],
  testPathIgnorePatterns: [],
  globals: { JEST_VERSIONS: [27, 28, 29] },
};
