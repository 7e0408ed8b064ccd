// The test runner's own timers, among which is the timeout of each test that is under way.
import { OwnSet, OwnWeakRef } from '../hook/realm';
import { shared } from '../shared';

interface RunnerTimer {
  _destroyed: boolean;
  _idleTimeout?: number;
  refresh?(): unknown;
}

const timers = shared('runnerTimers', () => new OwnSet<WeakRef<RunnerTimer>>());

/** Runs in the hook. */
export function noteRunnerTimer(timer: RunnerTimer): void {
  timers.forEach((held) => {
    if (held.deref()?._destroyed ?? true) timers.delete(held);
  });
  timers.add(new OwnWeakRef(timer));
}

/** Gives the running tests their whole timeout anew, if that is longer than `ms`. */
export function restartTestTimeouts(ms = 0): void {
  for (const held of timers) {
    const timer = held.deref();
    if (timer && !timer._destroyed && (timer._idleTimeout ?? 0) > ms) timer.refresh?.();
  }
}
