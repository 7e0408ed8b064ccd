import type { Cancel } from '../../core';
import { shared } from '../shared';
import { after, now, onLoopWake, soon } from './real-timers';

const LATE_MS = 2;

/** Why the event loop woke. */
export interface Wake {
  /** A wait's own timer woke it, so nothing else need have run. */
  byWait: boolean;
  /** The timer fired late, so others that came due meanwhile are still to run. */
  isLate: boolean;
}

function afterNotingLateness(ms: number, callback: (isLate: boolean) => void): Cancel {
  const due = now() + ms;
  return after(ms, () => callback(now() - due > LATE_MS));
}

/**
 * Tells when something has run in the process. All waits share one watcher: with one each, they
 * would take each other's callbacks for activity and never rest.
 */
class ActivityWatcher {
  private readonly listeners = new Set<(wake: Wake) => void>();
  private cancel?: Cancel;
  private cancelFollowUp?: Cancel;
  private isStirred = false;
  /**
   * News of activity comes just before the loop runs its timers. One that comes due during the
   * attempts then fires unseen, so the news is repeated a millisecond later.
   */
  private needsFollowUp = false;

  watch(listener: (wake: Wake) => void): Cancel {
    this.listeners.add(listener);
    this.arm();
    return () => {
      this.listeners.delete(listener);
      if (this.listeners.size === 0) this.disarm();
    };
  }

  /** Something is running. Listeners hear of it after this iteration's timers have fired. */
  stir(): void {
    if (this.isStirred || this.listeners.size === 0) return;
    this.cancel?.();
    this.isStirred = true;
    this.cancel = soon(() => this.notify({ byWait: false, isLate: false }, true));
  }

  /** A wait's own timer. Listeners hear of it too, which keeps all waits on one beat. */
  timer(ms: number, callback: (wake: Wake) => void): Cancel {
    return afterNotingLateness(ms, (isLate) => {
      const wake = { byWait: true, isLate };
      callback(wake);
      this.claim(wake);
    });
  }

  /** Says that what woke the loop this time was a wait's own timer. */
  claim(wake: Wake = { byWait: true, isLate: false }): void {
    if (this.isStirred) this.notify(wake);
  }

  private notify(wake: Wake, needsFollowUp = false): void {
    this.disarm();
    this.needsFollowUp = needsFollowUp;
    for (const listener of [...this.listeners]) listener(wake);
    if (this.listeners.size > 0) this.arm();
  }

  private arm(): void {
    this.cancel ??= onLoopWake(() => this.stir());
    if (!this.needsFollowUp) return;
    this.needsFollowUp = false;
    this.cancelFollowUp = afterNotingLateness(1, (isLate) =>
      this.notify({ byWait: false, isLate }),
    );
  }

  private disarm(): void {
    this.cancel?.();
    this.cancelFollowUp?.();
    this.cancel = this.cancelFollowUp = undefined;
    this.isStirred = false;
  }
}

export const activity: ActivityWatcher = shared('activity', () => new ActivityWatcher());
