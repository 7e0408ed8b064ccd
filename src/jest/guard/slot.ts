import { shared } from '../shared';

/** What the guard can see of a wait, and do to it. */
export interface GuardedWait {
  callSite: Error;
  /** The last failure so far, with its report. */
  explain(): Error;
  abandon(reason: unknown): void;
}

export interface GuardSlot {
  /** Takes charge of a wait, and returns the promise to give its caller in place of `result`. */
  watch?: <T>(wait: GuardedWait, result: Promise<T>) => Promise<T>;
}

/** Where `jest-wait-for/setup` leaves the guard for the waits to find. */
export const guardSlot: GuardSlot = shared('guard', () => ({}));
