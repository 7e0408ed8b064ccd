import { guardSlot } from './guard/slot';
import { captureCallSite, type Entrance } from './report/stack';
import type { WaitPlan } from './retries';
import { keepZoneWaiting } from './ui/zone';
import { Wait } from './wait';

/**
 * Starts a wait for the public function `entrance`. `makePlan` checks the arguments, and what it
 * throws becomes a rejection.
 */
export function startWait<T>(
  entrance: Entrance,
  makePlan: (callSite: Error) => WaitPlan<T>,
): Promise<T> {
  const callSite = captureCallSite(entrance);
  let plan: WaitPlan<T>;
  try {
    plan = makePlan(callSite);
  } catch (error) {
    return Promise.reject(error);
  }
  const wait = new Wait(plan, callSite);
  guardSlot.watch?.(wait);
  wait.start();
  return keepZoneWaiting(wait.promise);
}
