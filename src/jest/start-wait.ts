import { guardSlot } from './guard/slot';
import { captureCallSite, type Entrance } from './report/stack';
import { Retries, type WaitPlan } from './retries';
import type { Task } from './task';
import { keepZoneWaiting } from './ui/zone';
import { Wait } from './wait';

/**
 * Starts a wait for the public function `entrance`. `makeTask` checks the arguments, and what it
 * throws becomes a rejection.
 */
export function startTask<T>(
  entrance: Entrance,
  makeTask: (callSite: Error) => Task<T>,
): Promise<T> {
  const callSite = captureCallSite(entrance);
  let task: Task<T>;
  try {
    task = makeTask(callSite);
  } catch (error) {
    return Promise.reject(error);
  }
  const wait = new Wait(task, callSite);
  guardSlot.watch?.(wait);
  wait.start();
  return keepZoneWaiting(wait.promise);
}

/** The same for a wait that retries a callback. */
export function startWait<T>(
  entrance: Entrance,
  makePlan: (callSite: Error) => WaitPlan<T>,
): Promise<T> {
  return startTask(entrance, (callSite) => new Retries(makePlan(callSite)));
}
