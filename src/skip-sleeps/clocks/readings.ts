// What the shifted clocks read.
import type { ProcessMs, WallMs } from '../../core';
import { nodeGlobal } from '../../node/modules';
import { wallNow } from '../../node/wall-time';
import type { ProcessTime } from '../../time/process-time';
import { ClockWatching } from './clock-watching';

/** On a busy machine jsdom 16 rounds its clock to whole ms, which may put a stamp before a skip. */
const ROUNDING_MS = 2;

export class Readings {
  /** While it is set, dates are the real ones. No other clock follows, as those never go back. */
  isDateReal = false;
  /** The real date at which `performance.now()` was 0. Unlike `Date.now()`, it has a fraction. */
  private readonly origin = findOrigin();
  private count = 0;
  private readonly watching: ClockWatching;

  constructor(private readonly time: ProcessTime) {
    this.watching = new ClockWatching(time);
  }

  now(): ProcessMs {
    this.count++;
    this.watching.onReading();
    return this.time.now();
  }

  /**
   * Makes a shifted form of a monotonic clock in ms. Adding `lead` to it would not do: at a slow pace,
   * a stall between the two readings would set it back.
   */
  follow(clock: () => number): { read: () => number; shift: (stamp: number) => number } {
    // The highest of a few, as a stall after the first reading lowers a sample.
    const offset = Math.max(...[0, 1, 2].map(() => clock() - wallNow()));
    return {
      read: () => offset + this.now(),
      shift: (stamp) => stamp + this.time.leadAt(stamp - offset, ROUNDING_MS),
    };
  }

  /** How far `now` is ahead of wall time. */
  lead(): number {
    return this.time.lead();
  }

  leadAt(moment: WallMs): number {
    return this.time.leadAt(moment);
  }

  /** With its fraction of a millisecond. */
  date(): number {
    const time = this.now();
    return this.origin + (this.isDateReal ? wallNow() : time);
  }

  /** How far the date was ahead at a real date, which is from a clock that may be `lag` ms behind. */
  leadAtDate(realDate: number, lag: number): number {
    return this.time.leadAt(realDate - this.origin, lag);
  }

  /** Whether somebody else's clock is built on a shifted one. */
  isBehind(clock: () => unknown): boolean {
    const before = this.count;
    clock();
    return this.count > before;
  }
}

/** Node's own figure is the more exact, unless the system's clock has been set since it started. */
function findOrigin(): number {
  const before = wallNow();
  const date = nodeGlobal.Date.now();
  const [earliest, latest] = [date - wallNow(), date + 1 - before];
  return Math.min(Math.max(nodeGlobal.performance.timeOrigin, earliest), latest);
}
