import { checkFunction, checkSignedTime } from '../core';
import { sleep } from './sleep';

/**
 * Calls `fn` at once, awaits it, waits `delay` milliseconds and repeats. A negative delay is 0.
 * `shouldStop` is asked after each call and after each delay. An error from `fn` rejects.
 *
 * @example
 * await poll(refresh, 1000, () => closed);
 */
export async function poll(
  fn: () => unknown,
  delay: number | (() => number | PromiseLike<number>),
  shouldStop: () => boolean | PromiseLike<boolean> = () => false,
): Promise<void> {
  checkFunction(fn, 'fn');
  if (typeof delay !== 'function') checkSignedTime(delay, 'delay');
  checkFunction(shouldStop, 'shouldStop');
  for (;;) {
    await fn();
    if (await shouldStop()) return;
    const ms = typeof delay === 'function' ? await delay() : delay;
    await sleep(checkSignedTime(ms, 'The result of delay'));
    if (await shouldStop()) return;
  }
}
