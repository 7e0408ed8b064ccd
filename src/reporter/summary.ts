// What the reporter prints, and what it writes to `outputFile`. Pure.
import { truncate } from '../core';
import { duration, type Findings, type LeakRow, type Row } from './findings';

/** With that many in each section, the summary still fits on a screen. */
const MOST_ROWS = 5;
/** Those that move the cursor or start an escape sequence, and those that reorder a line. */
const CONTROL_CHARACTERS = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]+/gu;

const TITLES = {
  closeCalls: 'Waits that passed after more than half of their timeout',
  slowTests: "Tests and hooks that passed after more than three quarters of Jest's timeout",
  retriedTests: 'Tests that passed only on a retry',
  sleepers: 'Tests that still slept, and what kept their time real',
  skippedPast: "Passing tests that were skipped past what can't be moved",
  givenTime: 'Tests that passed only as the last resort extended their timeout',
  leaks: 'Left running when their file ended',
};
type Section = keyof typeof TITLES;

/** The findings of a whole run, each section from its worst row. Paths are relative. */
export interface Summary extends Record<Section, Row[]> {
  readonly testFiles: number;
  readonly lines: string[];
  readonly savedMs: number;
  readonly leaks: LeakRow[];
  readonly ignoredLeaks: LeakRow[];
  /** Why some findings could not be collected. */
  readonly problems: readonly string[];
}

/** `shorten` makes a path relative. */
export function summarize(
  { files, problems }: { files: readonly Findings[]; problems: readonly string[] },
  shorten: (path: string) => string,
  ignoreLeaks: readonly string[] = [],
): Summary {
  const gather = <R extends Row>(rows: R[]): R[] =>
    rows
      .map((row) => ({ ...row, file: shorten(row.file), place: shorten(row.place) }))
      .sort((a, b) => b.rank - a.rank || a.file.localeCompare(b.file));
  const rowsOf = (section: Section): Row[] => gather(files.flatMap((file) => file[section]));
  const isIgnored = (leak: LeakRow): boolean => {
    const texts = gather([leak]).map(lineOf).concat(leak.file, leak.file.replaceAll('\\', '/'));
    return ignoreLeaks.some((part) => texts.some((text) => text.includes(part)));
  };
  const leaks = files.flatMap((file) => file.leaks);
  return {
    testFiles: files.length,
    lines: [...new Set(files.flatMap(({ line }) => line ?? []))].sort(),
    savedMs: files.reduce((sum, file) => sum + file.savedMs, 0),
    closeCalls: rowsOf('closeCalls'),
    slowTests: rowsOf('slowTests'),
    retriedTests: rowsOf('retriedTests'),
    sleepers: rowsOf('sleepers'),
    skippedPast: rowsOf('skippedPast'),
    givenTime: rowsOf('givenTime'),
    leaks: gather(leaks.filter((leak) => !isIgnored(leak))),
    ignoredLeaks: gather(leaks.filter(isIgnored)),
    problems,
  };
}

export function asText(summary: Summary, { listsAllLeaks = false } = {}): string {
  const { testFiles, lines, savedMs, ignoredLeaks, problems } = summary;
  const section = (name: Section): string[] => {
    const rows = summary[name];
    const most = name === 'leaks' && listsAllLeaks ? Infinity : MOST_ROWS;
    const shown = rows.slice(0, most).map(lineOf);
    if (rows.length > most) shown.push(`… and ${rows.length - most} more`);
    return rows.length > 0 ? [[`${TITLES[name]}:`, ...shown].join('\n  ')] : [];
  };
  const parts = [
    ...(['closeCalls', 'slowTests', 'retriedTests'] as const).flatMap(section),
    ...(lines.length > 0 ? [`Time saved by ${lines.join(' and ')}: ${duration(savedMs)}.`] : []),
    ...(['sleepers', 'skippedPast', 'givenTime', 'leaks'] as const).flatMap(section),
    ...(ignoredLeaks.length > 0
      ? [`Left out by ignoreLeaks: ${count(ignoredLeaks.length, 'leak')}.`]
      : []),
    ...(problems.length > 0
      ? [['Findings could not be collected:', ...problems].join('\n  ')]
      : []),
  ];
  if (parts.length > 0)
    return [`jest-wait-for, in ${count(testFiles, 'test file')}`, ...parts].join('\n\n');
  return testFiles === 0
    ? 'jest-wait-for: no test file that ran has loaded the package.'
    : `jest-wait-for: nothing to report in ${count(testFiles, 'test file')}.`;
}

/** Users' programs read this. A key may be added, but none changes. */
export function asJson(summary: Summary): string {
  const plain = ({ text, test, file, place }: Row): object => ({
    text,
    test: test ?? null,
    file,
    place,
  });
  const leak = (row: LeakRow): object => ({ ...plain(row), lasting: row.isLasting });
  const sections = Object.keys(TITLES).map((name) => [name, summary[name as Section].map(plain)]);
  const json = {
    testFiles: summary.testFiles,
    savedMs: Math.round(summary.savedMs),
    ...(Object.fromEntries(sections) as object),
    leaks: summary.leaks.map(leak),
    ignoredLeaks: summary.ignoredLeaks.map(leak),
    notCollected: summary.problems,
  };
  return `${JSON.stringify(json, undefined, 2)}\n`;
}

function count(number: number, thing: string): string {
  return `${number} ${thing}${number === 1 ? '' : 's'}`;
}

function lineOf({ text, test, file, place }: Row): string {
  // Many test files may leave something running from one line of the source.
  const isInTestFile = place.replace(/:\d+$/, '') === file;
  const names = [...(isInTestFile ? [] : [file]), ...(test === undefined ? [] : [truncate(test)])];
  const where = names.length > 0 ? `${names.join(' › ')} (${place})` : place;
  return `${text}: ${where}`.replace(CONTROL_CHARACTERS, ' ');
}
