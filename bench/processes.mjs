// Runs one measure in a fresh process of a test runner.
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const here = import.meta.dirname;
const resultsFile = join(here, 'node_modules/.results.json');

// Installed like the peers, so that Jest loads it as it would for a user.
for (const name of ['build', 'package.json']) {
  cpSync(join(here, '..', name), join(here, 'node_modules/jest-wait-for', name), {
    recursive: true,
  });
}

export const JEST_29 = '../compat/jest29';
export const JEST_30 = '..';
export const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--root', here];

export function jest(file, testEnvironment = 'node', home = JEST_30) {
  const config = JSON.stringify({ rootDir: here, testRegex: file, testEnvironment, transform: {} });
  return [
    '--expose-gc',
    join(here, home, 'node_modules/jest/bin/jest.js'),
    '-i',
    '--config',
    config,
  ];
}

export function run(args, library, measures = [], interval = '') {
  const env = { BENCH_LIBRARY: library, BENCH_MEASURES: measures.join(), BENCH_INTERVAL: interval };
  execFileSync(process.execPath, args, {
    cwd: here,
    env: { ...process.env, ...env, BENCH_RESULTS: resultsFile },
    stdio: 'pipe',
  });
  return JSON.parse(readFileSync(resultsFile, 'utf8'));
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Each library's results from fresh processes. They take turns, as a machine's speed drifts. */
export function inTurns(libraries, measure, count) {
  const rounds = Array.from({ length: count }, () => libraries.map(measure));
  return libraries.map((_, n) => rounds.map((round) => round[n]));
}
