// The reasons for which a wait lets time pass, each with what it means in process time and in fake time. Pure.
import type { Pause, ProcessMs } from '../core';
import type { Horizon } from '../fake-clock/horizon';
import {
  duringPause,
  onceStopped,
  timeLeftIn,
  upTo,
  type Needs,
  type WaitFacts,
} from '../fake-clock/needs';

/** One wait that is on no fake clock. */
export interface ProcessFacts {
  readonly elapsed: ProcessMs;
  readonly timeLeft: ProcessMs;
  readonly slept: ProcessMs;
  readonly isListening: boolean;
}

export interface Sleep {
  /** Set between two attempts. */
  readonly pause?: Pause;
  /** In process time: how long it has yet to last. A timer of the wait's own ends it. */
  remaining(wait: ProcessFacts): ProcessMs;
  /** In process time: what a skip may aim for. Unset if it lets nothing be skipped. */
  horizon(wait: ProcessFacts): Horizon | undefined;
  /** In fake time: how far the clock may jump, and when it is to wake the wait. */
  needs(wait: WaitFacts): Needs;
}

function until(timeLeft: ProcessMs, { isListening }: ProcessFacts): Horizon {
  return { timeLeft, isListening, endsOnTime: false, needsDeadline: timeLeft < Infinity };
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
    horizon: (wait) => until(timeLeftIn(pause, wait), wait),
    needs: (wait) => duringPause(wait, pause, hasDeadline),
  };
}

/** Between two attempts of a wait that sets the timer for the next itself. */
export function untilCancelled(pause: Pause): Sleep {
  return { ...pausing(pause, false), pause: undefined, remaining: () => Infinity };
}

/** During async work. With a limit on wall time, the fake clock need not reach the deadline for it to end. */
export function awaitingUntilDeadline(hasWallLimit: boolean): Sleep {
  return {
    remaining: ({ timeLeft }) => timeLeft,
    horizon: (wait) => ({
      ...until(wait.timeLeft, wait),
      ...(hasWallLimit && { needsDeadline: false }),
    }),
    needs: (wait) => ({
      ...upTo(wait.timeLeft, wait),
      needsDeadline: wait.timeLeft < Infinity && !hasWallLimit,
      wakeFrom: wait.isExpired ? onceStopped(wait) : 'never',
    }),
  };
}

/** Work that is never given up on may await a fake timer, which it must get, however late. */
export const awaitingForEver: Sleep = {
  remaining: () => Infinity,
  horizon: (wait) => ({ ...until(Infinity, wait), isListening: true }),
  needs(wait) {
    const needs = upTo(wait.timeLeft, wait);
    return { ...needs, isListening: true, maxMove: { ...needs.maxMove, following: Infinity } };
  },
};

/** For exactly `ms`. It waits for no message, so it does not listen to what has long been silent. */
export function advancing(ms: number): Sleep {
  return {
    remaining: ({ slept }) => ms - slept,
    horizon: (wait) => ({ ...until(ms - wait.slept, wait), endsOnTime: true }),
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
    horizon: () => undefined,
    needs: (wait) => ({ ...upTo(0, wait), mode }),
  };
}

/** A fake clock stands still, but the attempt's real sleeps are skipped as before. */
export function inOvertime(ms: ProcessMs): Sleep {
  return { ...frozen('freeze'), horizon: (wait) => until(ms - wait.slept, wait) };
}
