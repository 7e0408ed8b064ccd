import type { NextTimer } from './adapters/adapter';

/** A chain of 0 ms fake timers may run this many at one instant, which is more than code that only yields needs. Then each takes 1 ms, as in Node. */
const FREE_TIMERS = 100;
/** In Node an immediate takes some 10 µs, and a 0 ms timer a millisecond. */
const IMMEDIATE_SHARE = 0.01;

/** Limits the fake timers that run at one instant, so that an endless chain lets time pass. */
export class InstantBudget {
  /** Unset until a timer has run at this instant. */
  private timersLeft?: number;

  /** The timers that are pending when the first one runs are no chain, and so come on top. */
  constructor(private readonly countPending: () => number) {}

  /** Whether the next timer is free to run without the clock moving. */
  allows(next: NextTimer | undefined): boolean {
    if (next?.dueIn !== 0) this.timersLeft = undefined;
    return this.timersLeft === undefined || this.timersLeft > 0;
  }

  spendOn(next: NextTimer | undefined): void {
    this.timersLeft ??= FREE_TIMERS + this.countPending();
    this.timersLeft -= next?.isImmediate ? IMMEDIATE_SHARE : 1;
  }
}
