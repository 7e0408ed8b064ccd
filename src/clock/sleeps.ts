// The reasons for which a wait lets time pass, each with what it means on either clock. Pure.
import type { Pause } from '../core';
import { duringPause, onceStopped, upTo, type Needs, type WaitFacts } from './advance/needs';

/** One wait on the real clock, in ms. */
export interface RealFacts {
  readonly timeLeft: number;
  readonly slept: number;
}

export interface Sleep {
  /** Set between two attempts. */
  readonly pause?: Pause;
  /** On the real clock: the ms until it ends. */
  remaining(wait: RealFacts): number;
  /** How far a clock may jump, and when a fake one is to wake the wait. */
  needs(wait: WaitFacts): Needs;
}

/** A sleep that has begun. */
export interface Sleeping {
  readonly sleep: Sleep;
  /** The wait's elapsed time at which it began. */
  readonly start: number;
  readonly end: () => void;
}

/** Between two attempts. Without a deadline, it goes on when the wait's time is up. */
export function pausing(pause: Pause, hasDeadline: boolean): Sleep {
  return {
    pause,
    // The end of `stableFor` has a timer of its own.
    remaining: ({ timeLeft, slept }) =>
      Math.min(Math.max(pause.ms, pause.rest ?? 0) - slept, hasDeadline ? timeLeft : Infinity),
    needs: (wait) => duringPause(wait, pause, hasDeadline),
  };
}

/** During async work. With a real limit, the fake clock need not reach the deadline for it to end. */
export function awaitingUntilDeadline(hasRealLimit: boolean): Sleep {
  return {
    remaining: ({ timeLeft }) => timeLeft,
    needs: (wait) => ({
      ...upTo(wait.timeLeft, wait),
      needsDeadline: wait.timeLeft < Infinity && !hasRealLimit,
      wakeFrom: wait.isExpired ? onceStopped(wait) : 'never',
    }),
  };
}

/** Work that is never given up on may await a fake timer, which it must get, however late. */
export const awaitingForEver: Sleep = {
  remaining: () => Infinity,
  needs(wait) {
    const needs = upTo(wait.timeLeft, wait);
    return { ...needs, isListening: true, maxMove: { ...needs.maxMove, following: Infinity } };
  },
};

/** For exactly `ms`. It waits for no message, so it does not listen to what has long been silent. */
export function advancing(ms: number): Sleep {
  return {
    remaining: ({ slept }) => ms - slept,
    needs: (wait) => ({
      ...upTo(Math.max(0, ms - wait.slept), wait),
      endsOnTime: true,
      listensUpToSilence: wait.listeningTime,
      wakeFrom: wait.slept >= ms ? 'running' : 'never',
    }),
  };
}

/** Until it is cancelled. A fake clock runs what is due, in a flush however long its chain. */
export function frozen(mode: 'freeze' | 'flush'): Sleep {
  return {
    remaining: () => Infinity,
    needs: (wait) => ({ ...upTo(0, wait), mode }),
  };
}
