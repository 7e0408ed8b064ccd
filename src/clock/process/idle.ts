// What `waitForIdle` waits for: the process is neither running nor has work pending.
import { ignore, type Cancel } from '../../core';
import { activity } from '../../host/pending/activity';
import { patienceToBeIdle } from '../../host/pending/status';
import { findSetterOfFakeTimer, type Setter } from '../../host/pending/timer-setter';
import { findInstalledTimers } from '../adapters/installed';
import { runFakeTick } from '../adapters/modern';
import type { WaitClock } from '../wait-clock';
import { whenQuiet, type Busy, type QuietRule } from './when-quiet';

/** An endless chain of fake timers gets this many more turns, in which to show who sets them. */
const TURNS_TO_TRACE = 4;

export interface NotIdle extends Busy {
  /** The code that keeps a chain of fake timers going, if that is known. */
  readonly fakeSetter: Setter | undefined;
}

/** Runs the fake timers that are due, and gives up once the wait has taken `timeout` real ms. */
export function whenIdle(
  clock: WaitClock,
  { timeout, maxSilence }: { timeout: number; maxSilence: number | undefined },
  done: (notIdle: NotIdle | undefined) => void,
): Cancel {
  const frozen = clock.freeze('flush');
  let fakeSetter: Setter | undefined;
  let stopTracing: Cancel = ignore;
  let tracedTurns = 0;

  function hasFakeWork(): boolean {
    try {
      return clock.isFake() ? frozen.hasWork() : runFakeTick();
    } catch (error) {
      clock.onError(error);
      return true;
    }
  }

  function givesUp(busy: Busy): boolean {
    if (clock.realElapsed() < timeout) return false;
    if (!busy.hasFakeWork || fakeSetter || tracedTurns === TURNS_TO_TRACE) return true;
    if (tracedTurns === 0) {
      const noteSetter = (): void => {
        fakeSetter ??= findSetterOfFakeTimer();
      };
      stopTracing = findInstalledTimers()?.onSet(noteSetter) ?? ignore;
    }
    tracedTurns++;
    return false;
  }

  const rule: QuietRule = {
    busyFrom: 'pending',
    read: () => activity.read(),
    patience: () => patienceToBeIdle(clock.wallElapsed(), maxSilence),
    hasFakeWork,
    givesUp,
  };
  const stopWaiting = whenQuiet(rule, (busy) => done(busy && { ...busy, fakeSetter }));
  return () => {
    stopWaiting();
    stopTracing();
    frozen.cancel();
  };
}
