/** @jest-config-loader esbuild-register */
// The tests of what the waits promise, without a setup line and with each.
const { setupFilesAfterEnv, testTimeout, transform } = require('../jest.config.ts');

const inMode = (displayName: string, lines: string[]) => ({
  displayName,
  rootDir: `${__dirname}/..`,
  roots: ['<rootDir>/__tests__'],
  testMatch: ['**/waits/*.test.ts', '**/clock/fake-timers.*.test.ts'],
  testPathIgnorePatterns: ['\\.(child|compat)\\.test'],
  transform,
  setupFilesAfterEnv: [...lines, ...setupFilesAfterEnv],
});

module.exports = {
  testTimeout,
  projects: [
    inMode('plain', []),
    ...['skip-sleeps', 'steady-time'].map((line) =>
      inMode(line, [`<rootDir>/src/${line}/index.ts`]),
    ),
  ],
};
