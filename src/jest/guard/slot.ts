import type { Outcome } from '../../core';
import { shared } from '../../node/shared';

/** What the guard can see of a wait, and do to it. */
export interface GuardedWait {
  callSite: Error;
  promise: Promise<unknown>;
  /** Set once the wait has ended. */
  outcome?: Outcome;
  /** The last failure so far, with its report. */
  explain(): Error;
  /** Without an error to reject with, the promise stays pending: nothing might handle one. */
  stop(error?: Error): void;
}

export interface GuardSlot {
  watch?: (wait: GuardedWait) => void;
}

/** Where `jest-wait-for/setup` leaves the guard for the waits to find. */
export const guardSlot: GuardSlot = shared('guard', () => ({}));
