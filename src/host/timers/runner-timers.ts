// The test runner's own timers, among which is the timeout of each test that is under way.
import { OwnSet, OwnWeakRef } from '../hook/realm';
import { shared } from '../shared';
import { delayOf, hasEnded, restart, type NodeTimer } from './node-timer';

const timers = shared('runnerTimers', () => new OwnSet<WeakRef<NodeTimer>>());

/** Each is told, in the hook, of the timeout that Jest sets for a test or a hook. */
export const testTimeoutListeners: Set<(timer: NodeTimer) => void> = shared(
  'testTimeoutListeners',
  () => new OwnSet(),
);

/** Runs in the hook. */
export function noteRunnerTimer(timer: NodeTimer, isTestTimeout: boolean): void {
  timers.forEach((held) => {
    const older = held.deref();
    if (!older || hasEnded(older)) timers.delete(held);
  });
  timers.add(new OwnWeakRef(timer));
  if (isTestTimeout) testTimeoutListeners.forEach((listener) => listener(timer));
}

export function isRunnerTimer(timer: NodeTimer): boolean {
  return [...timers].some((held) => held.deref() === timer);
}

/** Gives the running tests their whole timeout anew, if that is longer than `ms`. */
export function restartTestTimeouts(ms = 0): void {
  for (const held of timers) {
    const timer = held.deref();
    if (timer && !hasEnded(timer) && delayOf(timer) > ms) restart(timer);
  }
}
