module.exports = {
  transform: {},
  testPathIgnorePatterns: ['<rootDir>/flaky/'],
  // The guard first, then this suite's own defaults.
  setupFilesAfterEnv: ['jest-wait-for/setup', '<rootDir>/jest.setup.js'],
  reporters: ['default', require.resolve('jest-wait-for/reporter')],
};
