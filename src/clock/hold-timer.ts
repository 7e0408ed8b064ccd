import { ignore, type Cancel } from '../core';
import { sleepAtLeast } from '../time/timers';

/**
 * Ends `stableFor` in process time. A reading of the clock would not do: after a stall, timers that
 * fell due within that time have yet to run. One timer, set at the start, takes its place among them.
 */
export class HoldTimer {
  /** The wait's elapsed time for which it is set. */
  private until?: number;
  private hasFired = false;
  private cancel: Cancel = ignore;

  constructor(private readonly onFire: () => void) {}

  /** Does nothing if it is set for that time already. With `undefined` it stops. */
  set(until: number | undefined, elapsed: number): void {
    if (until === this.until) return;
    this.cancel();
    this.until = until;
    this.hasFired = false;
    if (until === undefined) return;
    this.cancel = sleepAtLeast(until - elapsed, () => {
      this.hasFired = true;
      this.onFire();
    });
  }

  hasReached(until: number | undefined): boolean {
    return this.hasFired && until === this.until;
  }
}
