// The text that the reporter prints. Pure.
import { truncate } from '../core';
import { duration, type Findings, type Row } from './findings';

/** With that many in each section, the summary still fits on a screen. */
const MOST_ROWS = 5;
/** Those that move the cursor or start an escape sequence, and those that reorder a line. */
const CONTROL_CHARACTERS = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]+/gu;

/** `shorten` makes a path relative. */
export function summarize(files: readonly Findings[], shorten: (path: string) => string): string {
  if (files.length === 0) return 'jest-wait-for: no test file that ran has loaded the package.';

  const section = (title: string, rowsOf: (file: Findings) => Row[]): string[] => {
    const rows = files.flatMap(rowsOf).sort((a, b) => b.rank - a.rank);
    const lines = rows.slice(0, MOST_ROWS).map((row) => lineOf(row, shorten));
    if (rows.length > MOST_ROWS) lines.push(`… and ${rows.length - MOST_ROWS} more`);
    return rows.length > 0 ? [[`${title}:`, ...lines].join('\n  ')] : [];
  };
  const parts = [
    ...section(
      'Waits that passed after more than half of their timeout',
      (file) => file.closeCalls,
    ),
    ...savings(files),
    ...section('Tests that still slept, and what kept their time real', (file) => file.sleepers),
    ...section(
      "Passing tests that were skipped past what can't be moved",
      (file) => file.skippedPast,
    ),
    ...section(
      'Tests that passed only as the last resort extended their timeout',
      (file) => file.givenTime,
    ),
    ...section('Left running when their file ended', (file) => file.leaks),
  ];
  const count = files.length === 1 ? '1 test file' : `${files.length} test files`;
  if (parts.length === 0) return `jest-wait-for: nothing to report in ${count}.`;
  return [`jest-wait-for, in ${count}`, ...parts].join('\n\n');
}

function savings(files: readonly Findings[]): string[] {
  const lines = [...new Set(files.flatMap(({ line }) => line ?? []))].sort();
  const savedMs = files.reduce((sum, file) => sum + file.savedMs, 0);
  return lines.length > 0 ? [`Time saved by ${lines.join(' and ')}: ${duration(savedMs)}.`] : [];
}

function lineOf({ text, test, file, place }: Row, shorten: (path: string) => string): string {
  // Many test files may leave something running from one line of the source.
  const isInTestFile = place.replace(/:\d+$/, '') === file;
  const names = [
    ...(isInTestFile ? [] : [shorten(file)]),
    ...(test === undefined ? [] : [truncate(test)]),
  ];
  const where = names.length > 0 ? `${names.join(' › ')} (${shorten(place)})` : shorten(place);
  return `${text}: ${where}`.replace(CONTROL_CHARACTERS, ' ');
}
