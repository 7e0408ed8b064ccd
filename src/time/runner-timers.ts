// The test runner's own timers, among which is the timeout of each test that is under way.
import { delayOf, hasEnded, restart, type NodeTimer } from '../node/node-timer';
import { arrayFrom, OwnMap, OwnSet, OwnWeakRef } from '../node/realm';
import { shared } from '../node/shared';

/** Says of each whether it is Jest's timeout for a test or a hook. */
const timers = shared('timersOfRunner', () => new OwnMap<WeakRef<NodeTimer>, boolean>());

/** Each is told, in the hook, of the timeout that Jest sets for a test or a hook. */
export const testTimeoutListeners: Set<(timer: NodeTimer) => void> = shared(
  'testTimeoutListeners',
  () => new OwnSet(),
);

/** Runs in the hook. */
export function noteRunnerTimer(timer: NodeTimer, isTestTimeout: boolean): void {
  timers.forEach((_, held) => {
    const older = held.deref();
    if (!older || hasEnded(older)) timers.delete(held);
  });
  timers.set(new OwnWeakRef(timer), isTestTimeout);
  if (isTestTimeout) testTimeoutListeners.forEach((listener) => listener(timer));
}

/** Runs in the hook too. */
export function isRunnerTimer(timer: NodeTimer): boolean {
  for (const held of timers.keys()) if (held.deref() === timer) return true;
  return false;
}

export function runningTestTimeouts(): NodeTimer[] {
  return arrayFrom(timers.keys()).flatMap((held) => {
    const timer = held.deref();
    return timers.get(held) && timer && !hasEnded(timer) ? timer : [];
  });
}

/** That of the test or the hook whose function Jest is about to call. */
export function latestTestTimeout(): NodeTimer | undefined {
  return runningTestTimeouts().at(-1);
}

/** Gives the running tests their whole timeout anew, if that is longer than `ms`. */
export function restartTestTimeouts(ms = 0): void {
  for (const held of timers.keys()) {
    const timer = held.deref();
    if (timer && !hasEnded(timer) && delayOf(timer) > ms) restart(timer);
  }
}
