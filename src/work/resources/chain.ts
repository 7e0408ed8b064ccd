import type { WallMs } from '../../core';
import { OwnSet } from '../../node/realm';
import { findSetter, type Setter } from './timer-setter';

/** Timers, immediates and requests, each of which was started by the one before. */
export class Chain {
  /** The code that set a recent link. Known only of a chain that waits have met again and again. */
  setter?: Setter;
  /** How many unref'd 0 ms timers waits have met in it. */
  unrefdTimers = 0;
  private waited = 0;
  private hasRunOut = false;
  private timesMet = 0;
  private timesMetForSetter = 4;

  /** For how long its timers and immediates have kept waits or the fake clock waiting. */
  get waitedFor(): WallMs {
    return this.waited;
  }

  /** Whether it had used up its limit when it was last charged. */
  get isEndless(): boolean {
    return this.hasRunOut;
  }

  /** A chain pays once, however many of its timers are pending. */
  static charge(chains: readonly Chain[], ms: WallMs, limit: WallMs): void {
    if (chains.length === 0) return;
    for (const chain of new OwnSet(chains)) {
      chain.waited += ms;
      chain.hasRunOut = chain.waited >= limit;
    }
  }

  /** A wait has found it running. */
  onMet(): void {
    this.timesMet++;
  }

  /** Runs in the hook. Walking the stack is slow, so that is done ever more seldom. */
  onLinkSet(): void {
    if (this.timesMet < this.timesMetForSetter) return;
    this.timesMetForSetter = 2 * this.timesMet;
    this.setter = findSetter() ?? this.setter;
  }
}
