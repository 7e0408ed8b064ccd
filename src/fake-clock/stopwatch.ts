import type { FakeMs } from '../core';
import { shared } from '../node/shared';
import type { Work } from '../work/resources/work';
import type { FakeTimers } from './adapters/adapter';

/** Jumps bring a real timer no closer, so its place in fake time is remembered. */
const fakeDueTimes = shared('fakeDueTimes', () => new WeakMap<object, number>());

/** Reads a fake clock. */
export class Stopwatch {
  /** Never goes back, though the clock does with `jest.clearAllTimers()`. */
  private passed = 0;
  private lastReading: number;

  constructor(private readonly timers: Pick<FakeTimers, 'now'>) {
    this.lastReading = timers.now();
  }

  /** The whole ms that have passed. */
  now(): FakeMs {
    const reading = this.timers.now();
    this.passed += Math.max(0, reading - this.lastReading);
    this.lastReading = reading;
    return this.passed;
  }

  /** The whole ms until a real timer is due. Other work may end at any moment. */
  until(work: Work): FakeMs {
    if (work.kind !== 'timer' || work.dueIn === undefined) return 0;
    // A clock that follows wall time gets there after as much fake time.
    const dueIn: number = work.dueIn;
    const reading = this.timers.now();
    const dueAt = Math.min(fakeDueTimes.get(work.identity) ?? Infinity, reading + dueIn);
    fakeDueTimes.set(work.identity, dueAt);
    return Math.max(0, Math.floor(dueAt - reading));
  }
}
