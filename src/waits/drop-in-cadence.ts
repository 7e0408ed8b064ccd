import { lineSlot } from '../clock/setup-line';
import { untilCancelled } from '../clock/sleeps';
import type { WaitClock } from '../clock/wait-clock';
import { ignore, step, type Cadence, type Cancel, type Pause, type Settings } from '../core';
import { nextTimer, sleepFor } from '../time/timers';

/**
 * The cadence of wait-for-expect: each attempt in a timer of its own, a count of attempts in place
 * of a deadline, and nothing cut short.
 */
export function dropInCadence(settings: Settings, clock: WaitClock): Cadence {
  const { interval, timeout, eager, delay, stableFor } = settings;
  const isFixed = typeof interval === 'number';
  const attempts = 1 + Math.ceil((isFixed && timeout / interval) || 0);
  // With fake time, or with options that the original lacks, the time has to be up as well.
  const isCountEnough = (): boolean =>
    isFixed && !eager && !delay && !stableFor && !clock.hasBeenFake();
  return {
    beforeFirst: () => step(nextTimer),
    // eslint-disable-next-line require-yield -- the original takes no step here
    *isLast(attempt) {
      return attempt >= attempts && (isCountEnough() || clock.deadline.hasPassed());
    },
    sleep: (pause, wake) =>
      isCountEnough()
        ? sleepOnPlainTimer(clock, pause, wake)
        : clock.sleepPastDeadline(pause, wake),
    watchWork: () => clock.runPastDeadline(),
  };
}

/** It may end a little early, as the original's does. A setup line skips only for a clock that sleeps. */
function sleepOnPlainTimer(clock: WaitClock, pause: Pause, wake: () => void): Cancel {
  const stopSleep = lineSlot.line && clock.begin(untilCancelled(pause), ignore);
  const stopTimer = sleepFor(Math.floor(pause.ms), wake);
  return () => {
    stopTimer();
    stopSleep?.();
  };
}
