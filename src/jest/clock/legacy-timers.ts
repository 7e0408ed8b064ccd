// The one place that knows Jest's legacy fake timers, which are mock functions.
import { jestGlobals } from '../host';
import type { FakeTimers, InstalledTimers } from './fake-timers';

interface TimerMock {
  mock?: { calls: unknown[] };
  getMockImplementation?: () => ((...args: unknown[]) => unknown) | undefined;
}

const PROMISIFY = Symbol.for('nodejs.util.promisify.custom');

export function findLegacyTimers(): InstalledTimers | undefined {
  const { setTimeout } = globalThis;
  // A mere spy is a mock function too, but cannot be promisified.
  if (!('_isMockFunction' in setTimeout && PROMISIFY in setTimeout)) return undefined;
  return { identity: setTimeout, open: () => adapt(setTimeout as TimerMock) };
}

function adapt(setTimeoutMock: TimerMock): FakeTimers | undefined {
  const { now, runAllTicks, getTimerCount, advanceTimersByTime, advanceTimersToNextTimer } =
    jestGlobals().jest ?? {};
  // Calling the implementations leaves no entry in the mocks' records.
  const setMarker = setTimeoutMock.getMockImplementation?.();
  const clearMarker = (clearTimeout as TimerMock).getMockImplementation?.();
  if (!now || !runAllTicks || !getTimerCount || !advanceTimersByTime) return undefined;
  if (!advanceTimersToNextTimer || !setMarker || !clearMarker) return undefined;

  const countTimers = (): number => {
    // Ticks run by themselves, but stay in the count until they are flushed.
    runAllTicks();
    return getTimerCount();
  };
  let lastReading = now();
  return {
    // Once the timers are real again, Jest answers with the date.
    now: () => ((setTimeout as TimerMock) === setTimeoutMock ? (lastReading = now()) : lastReading),
    knowsDueTimes: false,
    nextIn: () => (countTimers() > 0 ? 1 : Infinity),
    newestTimer: () => setTimeoutMock.mock?.calls.length ?? 0,
    runNext(limit) {
      const [start, count] = [now(), countTimers()];
      const reach = Math.min(limit, 2 ** 31 - 1);
      // A timer of our own stops the jump at the limit.
      const marker = setMarker(() => {}, reach);
      try {
        advanceTimersToNextTimer();
      } finally {
        clearMarker(marker);
      }
      return now() - start < reach || getTimerCount() !== count;
    },
    tick: advanceTimersByTime,
    isBeingAdvanced: () => false,
    sparesSetTimeout: false,
  };
}
