import { ignore, type Cancel } from '../core';
import { after, afterAtLeast, soon } from '../host/real-timers';
import type { ChangeWatcher } from './change-watcher';
import type { RealFacts, Sleeping } from './sleeps';

/** Schedules the end of a sleep on the real clock. After each change, it is scheduled anew. */
export function sleepOnRealClock(
  { sleep, end }: Sleeping,
  wait: RealFacts,
  changes: ChangeWatcher,
): Cancel {
  const remaining = sleep.remaining(wait);
  const early = sleep.pause?.eager ? changes.delay() : Infinity;
  if (early === 0) return soon(end);
  if (early < remaining) return after(early, end);
  // With no deadline, only the work that is awaited keeps Node alive.
  return remaining === Infinity && !sleep.pause ? ignore : afterAtLeast(remaining, end);
}
