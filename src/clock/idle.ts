// What `waitForIdle` waits for: the process is neither running nor has work pending.
import { ignore, type Cancel, type WallMs } from '../core';
import { findInstalledTimers } from '../fake-clock/adapters/installed';
import { runFakeTick } from '../fake-clock/adapters/modern';
import { activity } from '../work/activity';
import { findSetterOfFakeTimer, type Setter } from '../work/resources/timer-setter';
import { patienceToBeIdle } from '../work/status';
import { whenQuiet, type Busy, type QuietRule } from '../work/when-quiet';
import type { WaitClock } from './wait-clock';

/** An endless chain of fake timers gets this many more turns, in which to show who sets them. One link may take two. */
const TURNS_TO_TRACE = 4;

export interface NotIdle extends Busy {
  /** The code that keeps a chain of fake timers going, if that is known. */
  readonly fakeSetter: Setter | undefined;
}

/** Runs the fake timers that are due, and gives up once the wait's timeout is spent in process time. */
export function whenIdle(
  clock: WaitClock,
  maxSilence: WallMs | undefined,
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
    if (!clock.deadline.isUpInProcessTime()) return false;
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
