// All but the guard, against the tests that run in Jest's own process.
export default {
  plugins: [import.meta.resolve('@stryker-mutator/jest-runner')],
  testRunner: 'jest',
  mutate: ['src/core/**/*.ts', 'src/jest/**/*.ts', '!src/jest/guard/**'],
  jest: {
    configFile: 'jest.config.ts',
    enableFindRelatedTests: false,
    config: {
      testPathIgnorePatterns: ['/child/', 'jsdom', 'migrating', '/consumer/'],
      testTimeout: 6000,
      runner: `${import.meta.dirname}/bailing-runner.cjs`,
      setupFilesAfterEnv: [
        '<rootDir>/src/setup.ts',
        '<rootDir>/jest.setup.ts',
        `${import.meta.dirname}/setup.cjs`,
      ],
    },
  },
  ignorePatterns: ['/bench', '/compat', '/mutation'],
  concurrency: 4,
  timeoutMS: 10_000,
  reporters: ['progress-append-only', 'clear-text', 'json'],
  jsonReporter: { fileName: 'reports/mutation/in-process.json' },
  clearTextReporter: { reportMutants: false, reportTests: false },
  thresholds: { break: 85 },
};
