// The only writer of how long work has held a fake clock. Times are in real ms.
import { now } from '../real-timers';
import { shared } from '../shared';

const stalls = shared('stalls', () => ({ total: 0 }));

/** In a stall, such as a breakpoint, no work can call back, so none is taken to be silent. */
export function discountStall(ms: number): void {
  stalls.total += ms;
}

function timeWithoutStalls(): number {
  return now() - stalls.total;
}

/** The time since the last sign of life of a request, a socket or a child. */
export class Silence {
  /** Unset while the work is idle, as its next start is seen only when a wait reads it. */
  private since: number | undefined = timeWithoutStalls();

  restart(): void {
    this.since = timeWithoutStalls();
  }

  restartAtNextReading(): void {
    this.since = undefined;
  }

  length(): number {
    const time = timeWithoutStalls();
    // A sign of life at the end of a stall is noted before that stall is discounted.
    this.since = Math.min(this.since ?? time, time);
    return time - this.since;
  }
}

/** Timers, immediates and requests, each of which was started by the one before. */
export class Chain {
  private held = 0;
  private hasRunOut = false;

  /** For how long its timers and immediates have held the clock. */
  get heldFor(): number {
    return this.held;
  }

  /** Whether it had used up its limit when it was last charged. */
  get isEndless(): boolean {
    return this.hasRunOut;
  }

  /** A chain pays once, however many of its timers are pending. */
  static charge(chains: readonly Chain[], ms: number, limit: number): void {
    if (chains.length === 0) return;
    for (const chain of new Set(chains)) {
      chain.held += ms;
      chain.hasRunOut = chain.held >= limit;
    }
  }
}
