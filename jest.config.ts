/** @jest-config-loader esbuild-register */
import type { Config } from 'jest';

const { availableParallelism } = process.getBuiltinModule('node:os');

const config: Config = {
  roots: ['<rootDir>/src', '<rootDir>/__tests__'],
  testMatch: ['**/*.test.ts'],
  testPathIgnorePatterns: ['/consumer/', '\\.compat\\.test'],
  globals: { JEST_VERSIONS: [30] },
  // Jest would spare a core, but a third of the time is spent waiting for real timers and sockets.
  maxWorkers: availableParallelism() + 1,
  transform: { '\\.ts$': 'ts-jest' },
  setupFilesAfterEnv: ['<rootDir>/src/setup.ts', '<rootDir>/jest.setup.ts'],
  // Generous, so that a loaded machine slows a test but does not fail it.
  testTimeout: 60_000,
};

// Node 22 and later load this file themselves, as CommonJS.
module.exports = config;
