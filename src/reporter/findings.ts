// What a test file tells the reporter. It lives only for one run, so it is no stored format.

export interface Row {
  /** Rows are sorted by it, from the highest. */
  readonly rank: number;
  readonly text: string;
  /** Unset outside any test, as in `beforeAll`. */
  readonly test?: string;
  /** The path of the test file. */
  readonly file: string;
  /** A path, and its line if that is known. */
  readonly place: string;
}

export interface LeakRow extends Row {
  /** False for a timer that has run since its file ended. */
  readonly isLasting: boolean;
}

export interface Findings {
  readonly closeCalls: Row[];
  readonly slowTests: Row[];
  readonly retriedTests: Row[];
  /** The name of the setup line that was at work, if one was. */
  readonly line?: string;
  readonly savedMs: number;
  readonly sleepers: Row[];
  readonly skippedPast: Row[];
  readonly givenTime: Row[];
  readonly leaks: LeakRow[];
}

const UNITS: [ms: number, name: string][] = [
  [3_600_000, 'h'],
  [60_000, 'min'],
  [1000, 's'],
];

export function duration(ms: number): string {
  const [length, name] = UNITS.find(([unit]) => ms >= 2 * unit) ?? [];
  return length ? `${Number((ms / length).toFixed(1))} ${name}` : `${Math.round(ms)} ms`;
}
