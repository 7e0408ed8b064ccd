import { WAIT_CHECKS, checkFunction, checkOptions, checkTime } from '../core';
import type { Callback, Milliseconds, WaitOptions } from '../core';
import { defaults, withDefaults } from '../jest/defaults';
import { startWait } from '../jest/start-wait';

/** The options of `consistently`. */
export interface ConsistentlyOptions extends Pick<
  WaitOptions,
  'interval' | 'signal' | 'message' | 'advanceTimers' | 'realTimeout'
> {
  /**
   * How long the callback must hold.
   * @defaultValue 200
   */
  duration?: Milliseconds | undefined;
}

const CHECKS = {
  duration: checkTime,
  interval: WAIT_CHECKS.interval,
  signal: WAIT_CHECKS.signal,
  message: WAIT_CHECKS.message,
  advanceTimers: WAIT_CHECKS.advanceTimers,
  realTimeout: WAIT_CHECKS.realTimeout,
};

/**
 * Passes if the callback holds all through `duration`, and rejects with its first failure: a
 * throw, a rejection or `false`. Under fake timers it makes an attempt after every timer.
 *
 * @example
 * await consistently(() => expect(send).not.toHaveBeenCalled(), { duration: 500 });
 */
export function consistently(
  callback: Callback<unknown>,
  options?: ConsistentlyOptions,
): Promise<void> {
  return startWait(consistently, () => {
    checkFunction(callback, 'callback');
    const { duration = 200, ...given } = checkOptions(options, CHECKS);
    const { timeout, interval, eager, advanceTimers, realTimeout, wrapper } = defaults;
    const settings = withDefaults(given, {
      timeout,
      interval,
      eager,
      advanceTimers,
      realTimeout,
      wrapper,
    });
    return {
      ...settings,
      callback,
      discardsValue: true,
      failFast: true,
      stableFor: duration,
      // Reached only by a callback that hangs.
      timeout: duration + settings.timeout,
      remedies: { length: { option: 'duration', ms: duration }, timeout: 'defaults.timeout' },
    };
  }) as Promise<void>;
}
