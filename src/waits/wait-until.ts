import { checkFunction, readArguments } from '../core';
import type { Callback, Milliseconds, WaitOptions } from '../core';
import { withDefaults } from '../jest/defaults';
import { blameTimeout } from '../jest/report/failure';
import { startWait } from '../jest/start-wait';

/** The options of `waitUntil`. */
export type WaitUntilOptions = Omit<WaitOptions, 'until'>;

type Truthy<T> = Exclude<T, false | 0 | 0n | '' | null | undefined>;

/**
 * Resolves with the predicate's first truthy value. A throw rejects at once, unless `retryIf` says
 * otherwise. Times out with a `TimeoutError`.
 *
 * @example
 * const user = await waitUntil(() => users.get('ada'));
 */
export function waitUntil<T>(
  predicate: Callback<T>,
  options?: WaitUntilOptions,
): Promise<Truthy<T>>;
/** Resolves with the predicate's first truthy value, or times out with a `TimeoutError`. */
export function waitUntil<T>(
  predicate: Callback<T>,
  timeout?: Milliseconds,
  interval?: WaitOptions['interval'],
): Promise<Truthy<T>>;
export function waitUntil(
  predicate: unknown,
  options?: unknown,
  interval?: unknown,
): Promise<unknown> {
  return startWait(waitUntil, () => ({
    callback: checkFunction<Callback<unknown>>(predicate, 'predicate'),
    retryIf: () => false,
    ...withDefaults({ until: Boolean, ...readArguments(options, interval) }),
    blame: blameTimeout,
  }));
}
