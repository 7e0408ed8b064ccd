import { ignore } from '../core';
import { guardSlot } from './guard/slot';
import { captureCallSite, type Entrance } from './report/stack';
import { Wait, type WaitPlan } from './wait';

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
  const result = plan.wrapper ? runWrapped(wait, plan.wrapper) : wait.run();
  return guardSlot.watch?.(wait, result) ?? result;
}

/** The wait's own outcome stands, whatever the wrapper returns. */
async function runWrapped<T>(
  wait: Wait<T>,
  wrapper: NonNullable<WaitPlan<T>['wrapper']>,
): Promise<T> {
  let result: Promise<T> | undefined;
  try {
    await wrapper(() => {
      result ??= wait.run();
      result.catch(ignore);
      return result;
    });
  } catch (error) {
    wait.abandon(error);
    throw error;
  }
  if (!result) throw new TypeError('wrapper must call the function that it is given.');
  return result;
}
