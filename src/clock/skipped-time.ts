// What waits and `jest-wait-for/skip-sleeps` know of each other.
import { ignore } from '../core';
import { now } from '../host/real-timers';
import { shared } from '../host/shared';

/** What lies ahead of the process, now that it is quiet. */
export interface Outlook {
  /** The ms to the program's next timer, or `Infinity`. */
  readonly timerIn: number;
  /** Whether a connection, a child or a real timer may yet call back. */
  readonly mayHearMore: boolean;
}

/** A wait, as the skipping of sleeps sees it. */
export interface SkipLimit {
  /** The most ms that may be skipped now. A finite limit is also a reason to skip that far. */
  allowedSkip(outlook: Outlook): number;
  onSkip(): void;
}

export const skipping = shared('skipping', () => ({
  isOn: false,
  /** All that has been skipped in this test file, in whole ms. */
  ms: 0,
  waits: new Set<SkipLimit>(),
  /** Is told when there may be something new to skip. */
  onChange: ignore as () => void,
}));

/** The time by which real timers go: the real time, and what has been skipped. */
export function timerTime(): number {
  return now() + skipping.ms;
}
