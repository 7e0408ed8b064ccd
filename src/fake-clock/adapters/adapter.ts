import type { Cancel, FakeMs } from '../../core';

export interface NextTimer {
  /** The same object for as long as the timer is pending. */
  readonly timer: object;
  /** Never negative. */
  readonly dueIn: FakeMs;
  /** A faked tick counts as an immediate. */
  readonly isImmediate?: boolean;
}

/** An installed fake clock, in whole milliseconds. */
export interface FakeTimers {
  /** Moves with the timers but not with `setSystemTime`. Its origin means nothing. */
  now(): FakeMs;
  /** In no order. */
  pending(): Iterable<object>;
  /** Of one of those. Never negative. */
  dueIn(timer: object): FakeMs;
  next(): NextTimer | undefined;
  runNext(): void;
  /** Moves by `ms`, running every timer on the way. */
  advance(ms: FakeMs): void;
  /** Makes each timer of 0 ms and each immediate due now, where the clock has put it off. */
  undoDeferrals?(): void;
  /** Whether the test is in the middle of an async advance of its own. */
  isBeingAdvanced?(): boolean;
  /** Stops the clock from advancing by itself, until `resume`. */
  pause?(): void;
  resume?(): void;
}

export interface InstalledTimers {
  /** The same object for as long as this clock stays installed. */
  identity: object;
  /** Gives `undefined` if the clock's inside is not as known. */
  open(): FakeTimers | undefined;
  /** Calls back from inside each call that sets a timer, until this is cancelled. */
  onSet(listener: () => void): Cancel;
}
