/** An installed fake clock, in whole milliseconds. */
export interface FakeTimers {
  /** Moves with the timers but not with `setSystemTime`. Its origin means nothing. */
  now(): number;
  /** Time to the next timer, or a lower bound on it; `Infinity` if none is pending. */
  nextIn(): number;
  /** Whether `nextIn` is exact. */
  knowsDueTimes: boolean;
  /** A number that changes when a timer is added. */
  newestTimer(): number;
  /** Runs the next timer if it is within `limit`, else moves by `limit`. Says if one ran. */
  runNext(limit: number): boolean;
  /** Moves by `ms`, running every timer on the way. */
  tick(ms: number): void;
  /** Whether the test is in the middle of an async advance of its own. */
  isBeingAdvanced(): boolean;
  /** Whether `doNotFake` spared `setTimeout`, so that real timers may be pending at any time. */
  sparesSetTimeout: boolean;
}

export interface InstalledTimers {
  /** The same object for as long as this clock stays installed. */
  identity: object;
  open(): FakeTimers | undefined;
}
