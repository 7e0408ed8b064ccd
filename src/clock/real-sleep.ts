// One sleep of a wait, on the real clock.
import { ignore, type Cancel } from '../core';
import { after, afterAtLeast, soon } from '../host/real-timers';
import type { ChangeWatcher } from './change-watcher';
import type { Outlook } from './skipped-time';
import type { RealFacts, Sleep, Sleeping } from './sleeps';

/** Schedules the end of a sleep. After each change, it is scheduled anew. */
export function sleepOnRealClock(
  { sleep, end }: Sleeping,
  wait: RealFacts,
  changes: ChangeWatcher,
): Cancel {
  const remaining = sleep.remaining(wait);
  const early = untilEarlyAttempt(sleep, changes);
  if (early === 0) return soon(end);
  if (early < remaining) return after(early, end);
  // With no deadline, only the work that is awaited keeps Node alive.
  return remaining === Infinity && !sleep.pause ? ignore : afterAtLeast(remaining, end);
}

/** How much time may be skipped during a sleep. The wait keeps the cadence that it has without that. */
export function allowedSkip(
  sleep: Sleep,
  wait: RealFacts & { readonly isListening: boolean },
  changes: ChangeWatcher,
  { timerIn, mayHearMore }: Outlook,
): number {
  const untilEnd = Math.min(sleep.remaining(wait), untilEarlyAttempt(sleep, changes));
  switch (sleep.skips) {
    case 'never':
      return 0;
    case 'toTimers':
      return timerIn < Infinity ? untilEnd : Infinity;
    case 'toDeadline': {
      const isTimerInTime = timerIn < Infinity && timerIn <= wait.timeLeft;
      const isHopeless = !wait.isListening && !mayHearMore && wait.timeLeft < Infinity;
      return isTimerInTime || isHopeless ? untilEnd : 0;
    }
    case 'toEnd':
      return untilEnd;
  }
}

function untilEarlyAttempt({ pause }: Sleep, changes: ChangeWatcher): number {
  return pause?.eager ? changes.delay() : Infinity;
}
