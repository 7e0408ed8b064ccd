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

/** Calls back after `ms` that no skip shortens. Like Jest's timeout, they may be extended once. */
export function afterRealLimit(ms: number, giveUp: () => void): Cancel {
  let isOver = false;
  const extension = skipping.onLimit?.(() => isOver);
  let cancel = afterAtLeast(ms, () => {
    const more = extension?.() ?? 0;
    if (more > 0) cancel = afterAtLeast(more, giveUp);
    else giveUp();
  });
  return () => {
    isOver = true;
    cancel();
  };
}
