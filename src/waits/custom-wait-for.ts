import { BUILT_IN_SETTINGS, WAIT_CHECKS, checkFunction, checkOptions, mustBe } from '../core';
import type { Check, WaitOptions } from '../core';
import { timeoutError } from '../jest/report/failure';
import { startWait } from '../jest/start-wait';

/** The options of `customWaitFor`. Both times are non-negative integers. */
export interface CustomWaitForOptions extends Pick<WaitOptions, 'advanceTimers'> {
  /**
   * How long to keep trying, in milliseconds.
   * @defaultValue 1000
   */
  timeout?: number | undefined;
  /**
   * The delay after a failed attempt, in milliseconds.
   * @defaultValue 50
   */
  interval?: number | undefined;
}

const checkWholeTime: Check<number> = (value, name) => {
  if (Number.isInteger(value) && (value as number) >= 0) return value as number;
  const Refusal = typeof value === 'number' ? RangeError : TypeError;
  throw new Refusal(mustBe(name, 'a non-negative integer', value));
};

/**
 * A wait with a small fixed contract, which ignores `defaults`. Retries on a throw or rejection,
 * and resolves with any value. Times out with a `TimeoutError` whose `cause` is the last error.
 */
export function customWaitFor<T>(
  callback: () => T | PromiseLike<T>,
  options?: CustomWaitForOptions,
): Promise<T> {
  return startWait(customWaitFor, () => {
    checkFunction(callback, 'callback');
    const {
      timeout = 1000,
      interval = 50,
      advanceTimers = true,
    } = checkOptions<CustomWaitForOptions>(options, {
      timeout: checkWholeTime,
      interval: checkWholeTime,
      advanceTimers: WAIT_CHECKS.advanceTimers,
    });
    return {
      ...BUILT_IN_SETTINGS,
      callback: () => callback(),
      timeout,
      interval,
      advanceTimers,
      eager: false,
      until: () => true,
      remedies: { lacksRealTimeout: true },
      blame: (_, situation, callSite) =>
        timeoutError(`customWaitFor timed out in ${timeout}ms.`, situation, callSite),
    };
  });
}
