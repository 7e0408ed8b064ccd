import type { FakeMs, WallMs } from '../core';
import type { NextTimer } from './adapters/adapter';

/** The wall time that a fake clock has yet to follow, which becomes fake time here. Knows no clock itself. */
export class Lag {
  /** Never negative. */
  private ms = 0;
  /**
   * The lag at which real code set each fake timer. Time from before a timer was set must not count
   * towards it, so it runs only once the clock lags that much again.
   */
  private readonly lagWhenSet = new WeakMap<object, number>();
  /** Since the timers were last noted. */
  private hasRealCodeRun = false;

  constructor(private readonly pendingTimers: () => Iterable<object>) {
    this.noteTimers();
  }

  add(ms: WallMs, hasRealCodeRun: boolean): void {
    this.ms += ms;
    this.hasRealCodeRun ||= hasRealCodeRun;
  }

  /** A timer that another fake timer set is in its right place already. */
  noteTimers(): void {
    const lag = this.hasRealCodeRun ? this.ms : 0;
    for (const timer of this.pendingTimers()) {
      if (!this.lagWhenSet.has(timer)) this.lagWhenSet.set(timer, lag);
    }
    this.hasRealCodeRun = false;
  }

  /** Gives the whole ms by which the clock is to move now, which is never past the next timer. */
  take(next: NextTimer | undefined, atMost: FakeMs): FakeMs {
    // A timer that is due has not been run only if its chain is to take a millisecond.
    const toTimer = Math.max(1, next?.dueIn ?? Infinity);
    const isTimerDue = !!next && this.ms >= toTimer + (this.lagWhenSet.get(next.timer) ?? 0);
    const distance = Math.min(atMost, Math.floor(this.ms), isTimerDue ? toTimer : toTimer - 1);
    // A clock that may not move is ahead already, as of a real timer, and has nothing to make up.
    this.ms = atMost === 0 ? 0 : this.ms - distance;
    return distance;
  }
}
