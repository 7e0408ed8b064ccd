import { checkFunction, readArguments } from '../core';
import type { Callback, Milliseconds, WaitOptions } from '../core';
import { defaults, withDefaults, type Defaults } from '../jest/defaults';
import { startWait } from '../jest/start-wait';

export interface WaitFor {
  /** Retries `callback` until the type guard `until` accepts its value, and resolves with that. */
  <T, Accepted extends T>(
    callback: Callback<T>,
    options: WaitOptions<T> & { until: (value: T) => value is Accepted },
  ): Promise<Accepted>;
  /** Retries `callback` until `until` accepts its value, and resolves with that. */
  <T>(
    callback: Callback<T>,
    options: WaitOptions<T> & { until: (value: T) => boolean },
  ): Promise<T>;
  /** Retries `callback` while it throws, rejects or returns `false`, and resolves with its value. */
  <T>(callback: Callback<T>, options?: WaitOptions<T>): Promise<Exclude<T, false>>;
  /** Retries `callback` while it throws, rejects or returns `false`, and resolves with its value. */
  <T>(
    callback: Callback<T>,
    timeout?: Milliseconds,
    interval?: WaitOptions['interval'],
  ): Promise<Exclude<T, false>>;
  /** The options that waits fall back on, read at each call. */
  readonly defaults: Defaults;
}

/**
 * Retries a callback while it throws, rejects or returns `false`, and resolves with its value.
 * On timeout it rejects with the last error. Under fake timers it moves the fake clock.
 *
 * @example
 * await waitFor(() => expect(queue.size).toBe(0));
 */
export const waitFor = Object.assign(
  function waitFor(callback: unknown, options?: unknown, interval?: unknown): Promise<unknown> {
    return startWait(waitFor, () => ({
      callback: checkFunction<Callback<unknown>>(callback, 'callback'),
      ...withDefaults(readArguments(options, interval)),
    }));
  },
  { defaults },
) as WaitFor;
