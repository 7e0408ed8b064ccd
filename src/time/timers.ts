// The package's timers that go by process time, and so keep their place among the program's.
import { startAlarm, startTimer, type Cancel, type ProcessMs, type Timers } from '../core';
import type { NodeTimer } from '../node/node-timer';
import { clearOwnTimer, keepTurning, ownTimer, soon } from '../node/wall-time';
import { processTime } from './process-time';
import { schedule } from './schedule';

const timers: Timers<NodeJS.Timeout> = {
  setTimeout(callback, ms) {
    const timer = ownTimer(callback, ms);
    schedule.addOwn(timer as unknown as NodeTimer);
    return timer;
  },
  clearTimeout: clearOwnTimer,
};

/** May fire up to a millisecond early. */
export function sleepFor(ms: ProcessMs, callback: () => void): Cancel {
  return startTimer(timers, ms, callback);
}

export function sleepAtLeast(ms: ProcessMs, callback: () => void): Cancel {
  return startAlarm(timers, () => processTime.now(), processTime.now() + ms, callback);
}

/** Calls back once promises, ready I/O and every timer of 0 ms have run. */
export function turn(callback: () => void): Cancel {
  let cancel = sleepFor(0, () => {
    cancel = soon(callback);
  });
  return () => cancel();
}

/** A timer of 0 ms, which the event loop does not sleep past. */
export function nextTimer(callback: () => void): Cancel {
  const stopTurning = keepTurning();
  const stopTimer = sleepFor(0, () => {
    stopTurning();
    callback();
  });
  return () => {
    stopTurning();
    stopTimer();
  };
}
