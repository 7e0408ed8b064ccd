import { TimeoutError, checkSignal, checkSignedTime } from '../core';
import { mustBe, startAlarm, startTimer, suspend, throwIfAborted, typeTag } from '../core';

function optionalSignal(signal: unknown): AbortSignal | undefined {
  return signal === undefined ? undefined : checkSignal(signal, 'signal');
}

/** Resolves after `ms` milliseconds; a negative delay is 0. An abort rejects with its reason. */
export async function sleep(ms = 0, signal?: AbortSignal): Promise<void> {
  const delay = checkSignedTime(ms, 'ms');
  return suspend(optionalSignal(signal), (wake) => startTimer(globalThis, delay, wake));
}

function readTime(time: unknown): { target: number; now: () => number } {
  if (typeTag(time) !== 'Date') {
    return { target: checkSignedTime(time, 'time'), now: () => performance.now() };
  }
  const target = Number(time);
  if (Number.isNaN(target)) throw new RangeError(mustBe('time', 'a valid Date', target));
  return { target, now: () => Date.now() };
}

/**
 * Resolves at a `performance.now()` time or a `Date`, and never early. An abort rejects with its
 * reason.
 */
export async function sleepUntil(time: number | Date, signal?: AbortSignal): Promise<void> {
  const { target, now } = readTime(time);
  throwIfAborted(optionalSignal(signal));
  if (now() >= target) return;
  return suspend(signal, (wake) => startAlarm(globalThis, now, target, wake));
}

/** Rejects with a `TimeoutError` after `ms` milliseconds, and resolves if aborted first. */
export async function timeout(ms = 0, signal?: AbortSignal): Promise<void> {
  const delay = Math.max(0, checkSignedTime(ms, 'ms'));
  optionalSignal(signal);
  // Made up front, so that its stack shows the caller.
  const error = new TimeoutError(`Timed out in ${delay} ms.`);
  try {
    await sleep(delay, signal);
  } catch {
    return;
  }
  throw error;
}
