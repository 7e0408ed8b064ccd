import type { Config } from 'jest';

const config: Config = {
  roots: ['<rootDir>/src', '<rootDir>/__tests__'],
  testMatch: ['**/*.test.ts'],
  testPathIgnorePatterns: ['/consumer/'],
  transform: { '\\.ts$': 'ts-jest' },
  setupFilesAfterEnv: ['<rootDir>/src/setup.ts', '<rootDir>/jest.setup.ts'],
  // Generous, so that a loaded machine slows a test but does not fail it.
  testTimeout: 60_000,
};

export default config;
