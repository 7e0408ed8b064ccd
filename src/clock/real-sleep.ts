// One sleep of a wait, on the real clock.
import { ignore, type Cancel } from '../core';
import { afterAtLeast, soon } from '../host/real-timers';
import { sleepAtLeast, sleepFor } from '../host/time/timers';
import type { Needs, WaitFacts } from './advance/needs';
import type { ChangeWatcher } from './change-watcher';
import { skipping } from './skipping';
import type { RealFacts, Sleep, Sleeping } from './sleeps';

/** Schedules the end of a sleep. After each change, it is scheduled anew. */
export function sleepOnRealClock(
  { sleep, end }: Sleeping,
  wait: RealFacts,
  changes: ChangeWatcher,
): Cancel {
  const remaining = sleep.remaining(wait);
  const early = sleep.pause?.eager ? changes.delay() : Infinity;
  if (early === 0) return soon(end);
  if (early < remaining) return sleepFor(early, end);
  // With no deadline, only the work that is awaited keeps Node alive.
  return remaining === Infinity && !sleep.pause ? ignore : sleepAtLeast(remaining, end);
}

/**
 * What it needs where sleeps are skipped. The timer above wakes it, and no skip goes past a timer.
 * So it keeps the cadence that it has on real timers, and sets no limit of its own.
 */
export function needsOnRealClock(sleep: Sleep, wait: WaitFacts): Needs {
  const needs = sleep.needs(wait);
  return {
    ...needs,
    timeLeft: sleep.pause ? needs.timeLeft : sleep.remaining(wait),
    maxMove: { following: Infinity, toTimer: Infinity, withoutTimer: Infinity },
    wakeFrom: 'never',
  };
}

/** At a slow pace a limit comes later than it seems, but `countRealTime` may bring it back. */
const RECHECK_MS = 100;

/** Calls back once a limit is up that no skip shortens. Like Jest's timeout, it may be extended once. */
export function afterRealLimit(timeLeft: () => number, giveUp: () => void): Cancel {
  let isOver = false;
  const extension = skipping.onLimit?.(() => isOver);
  let cancel = afterAtLeast(timeLeft(), check);
  function check(): void {
    const left = Math.min(timeLeft(), RECHECK_MS);
    const more = left > 0 ? left : (extension?.() ?? 0);
    if (more > 0) cancel = afterAtLeast(more, check);
    else giveUp();
  }
  return () => {
    isOver = true;
    cancel();
  };
}
