import { duration, type Findings } from '../../src/reporter/findings';
import { summarize } from '../../src/reporter/summary';

const NONE: Findings = {
  closeCalls: [],
  savedMs: 0,
  sleepers: [],
  skippedPast: [],
  givenTime: [],
  leaks: [],
};
const row = (rank: number) => ({
  rank,
  text: `rank ${rank}`,
  test: 'a test',
  file: '/app/a.js',
  place: '/app/a.js:1',
});
const shorten = (path: string) => path.replace('/app/', '');

test('a section has its worst five rows from all files, and counts the rest', () => {
  const files = [
    [1, 7, 3],
    [6, 2, 5, 4],
  ].map((ranks) => ({ ...NONE, leaks: ranks.map(row) }));
  expect(summarize(files, shorten).split('\n').slice(2)).toEqual([
    'Left running when their file ended:',
    ...[7, 6, 5, 4, 3].map((rank) => `  rank ${rank}: a test (a.js:1)`),
    '  … and 2 more',
  ]);
});

test.each([
  ['a test', '/app/a.js:1', 'a test (a.js:1)'],
  [undefined, '/app/a.js:1', 'a.js:1'],
  [undefined, '/app/a.js', 'a.js'],
  ['a test', '/app/a.json:2', 'a.js › a test (a.json:2)'],
  [undefined, '/app/broker.js:9', 'a.js (broker.js:9)'],
])('a row of %s at %s names its test file once: %s', (test, place, where) => {
  const summary = summarize([{ ...NONE, leaks: [{ ...row(1), test, place }] }], shorten);
  expect(summary.split('\n').at(-1)).toBe(`  rank 1: ${where}`);
});

test('the time saved is added up over both lines', () => {
  const files = ['steady-time', 'skip-sleeps', undefined].map((line) => ({
    ...NONE,
    line,
    savedMs: line ? 1500 : 0,
  }));
  expect(summarize(files, shorten)).toBe(
    'jest-wait-for, in 3 test files\n\nTime saved by skip-sleeps and steady-time: 3 s.',
  );
});

test.each([
  [0.4, '0 ms'],
  [1999, '1999 ms'],
  [2040, '2 s'],
  [119_000, '119 s'],
  [150_000, '2.5 min'],
  [9_000_000, '2.5 h'],
])('%d ms are shown as %s', (ms, text) => {
  expect(duration(ms)).toBe(text);
});
