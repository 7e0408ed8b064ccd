// React's `asyncWrapper` ends with a 0 ms timer. If that is fake, it runs it only where it finds a
// global `jest`, and that owns the clock.
import { NativePromise, type Cancel } from '../../core';
import { findInstalledTimers } from '../../fake-clock/adapters/installed';
import { onTestFileEnd } from '../../node/test-file';
import { after } from '../../node/wall-time';
import { nextTimer } from '../../time/timers';

/** A wrapper that takes longer than this many timers, about a second, is not waiting for that one. */
const MOST_TRIES = 1000;

/** Runs the fake timers that are due until the wrapper has closed. No fake time passes. */
export function helpToClose(closed: Promise<unknown>): Promise<unknown> {
  return new NativePromise((resolve, reject) => {
    function runDueTimers(triesLeft: number): void {
      if (triesLeft > 1) cancel = after(1, () => runDueTimers(triesLeft - 1));
      try {
        findInstalledTimers()?.open()?.advance(0);
      } catch (error) {
        reject(error);
      }
    }
    // A real 0 ms timer is on time only beside this one.
    let cancel: Cancel = nextTimer(() => runDueTimers(MOST_TRIES));
    const stopWatchingFile = onTestFileEnd(() => cancel());
    const stop = (): void => {
      cancel();
      stopWatchingFile();
    };
    closed.finally(stop).then(resolve, reject);
  });
}
