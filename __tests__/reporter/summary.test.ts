import { duration, type Findings } from '../../src/reporter/findings';
import { asJson, asText, summarize } from '../../src/reporter/summary';

const NONE: Findings = {
  closeCalls: [],
  slowTests: [],
  retriedTests: [],
  savedMs: 0,
  sleepers: [],
  skippedPast: [],
  givenTime: [],
  leaks: [],
};
const row = (rank: number) => ({
  rank,
  isLasting: true,
  text: `rank ${rank}`,
  test: 'a test',
  file: '/app/a.js',
  place: '/app/a.js:1',
});
const shorten = (path: string) => path.replace('/app/', '');
const textOf = (files: Findings[]) => asText(summarize({ files, problems: [] }, shorten));

test('a section has its worst five rows from all files, and counts the rest', () => {
  const files = [
    [1, 7, 3],
    [6, 2, 5, 4],
  ].map((ranks) => ({ ...NONE, leaks: ranks.map(row) }));
  expect(textOf(files).split('\n').slice(2)).toEqual([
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
  const summary = textOf([{ ...NONE, leaks: [{ ...row(1), test, place }] }]);
  expect(summary.split('\n').at(-1)).toBe(`  rank 1: ${where}`);
});

test('the time saved is added up over both lines', () => {
  const files = ['steady-time', 'skip-sleeps', undefined].map((line) => ({
    ...NONE,
    line,
    savedMs: line ? 1500 : 0,
  }));
  expect(textOf(files)).toBe(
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

describe('of seven leaks', () => {
  const files = [{ ...NONE, leaks: [1, 2, 3, 4, 5, 6, 7].map(row) }];
  const ignoring = (...parts: string[]) => summarize({ files, problems: [] }, shorten, parts);

  test('all are listed if they fail the run', () => {
    expect(asText(ignoring(), { listsAllLeaks: true }).match(/rank \d/g)).toHaveLength(7);
  });

  test.each([
    [['rank 3', 'rank 4: a test'], 2],
    [['/app/a.js'], 7],
    [['b.js'], 0],
  ])('%j leaves out %i', (parts, count) => {
    const summary = ignoring(...parts);
    expect([summary.leaks.length, summary.ignoredLeaks.length]).toEqual([7 - count, count]);
    expect(asText(summary).includes(`Left out by ignoreLeaks: ${count} leaks.`)).toBe(count > 0);
  });

  test('the JSON has them all, under the documented keys', () => {
    const json = JSON.parse(asJson(ignoring('rank 7')));
    const leak = { text: 'rank 7', test: 'a test', file: 'a.js', place: 'a.js:1', lasting: true };
    expect(json).toEqual({
      testFiles: 1,
      savedMs: 0,
      closeCalls: [],
      slowTests: [],
      retriedTests: [],
      sleepers: [],
      skippedPast: [],
      givenTime: [],
      leaks: [6, 5, 4, 3, 2, 1].map((rank) => ({ ...leak, text: `rank ${rank}` })),
      ignoredLeaks: [leak],
      notCollected: [],
    });
  });
});
