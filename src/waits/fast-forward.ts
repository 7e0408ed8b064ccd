import { NativePromise, WAIT_CHECKS, checkOptions, ignore, isThenable, mustBe } from '../core';
import { numberCheck, step, suspend, untilDeadline, unwrap, whenSettled } from '../core';
import type { Cancel, Outcome, Settings, WaitOptions } from '../core';
import { defaults, withDefaults } from '../jest/defaults';
import { lastThrown, timeoutError } from '../jest/report/failure';
import { namePending, stillPending } from '../jest/report/report';
import type { WaitPlan } from '../jest/retries';
import { startWait } from '../jest/start-wait';

/** The options of `fastForward`. */
export interface FastForwardOptions extends Pick<
  WaitOptions,
  'signal' | 'message' | 'advanceTimers' | 'realTimeout'
> {
  /**
   * Read as in `waitFor`, so under fake timers it is fake time. It does not apply to a number.
   * @defaultValue a day of fake time or `defaults.timeout` of real time, whichever comes first
   */
  timeout?: WaitOptions['timeout'];
}

const DAY_MS = 24 * 60 * 60 * 1000;

const CHECKS = {
  timeout: WAIT_CHECKS.timeout,
  signal: WAIT_CHECKS.signal,
  message: WAIT_CHECKS.message,
  advanceTimers: WAIT_CHECKS.advanceTimers,
  realTimeout: WAIT_CHECKS.realTimeout,
};

const checkDistance = numberCheck(
  'a finite number of milliseconds, 0 or more',
  (ms) => ms >= 0 && ms < Infinity,
);

/**
 * Runs the fake clock until the action settles, and gives its value or its error. A function is
 * called once, at once. Real work on the way is awaited.
 *
 * @example
 * const reply = await fastForward(client.getWithRetries(url));
 */
export function fastForward<T>(
  action: PromiseLike<T> | (() => T | PromiseLike<T>),
  options?: FastForwardOptions,
): Promise<T>;
/** Moves the fake clock by exactly `ms`, and awaits real work on the way. */
export function fastForward(ms: number, options?: FastForwardOptions): Promise<void>;
export function fastForward(action: unknown, options?: unknown): Promise<unknown> {
  return startWait(fastForward, () => {
    // Handled from now on, as the wait may end before it has looked at the promise.
    const promise = isThenable(action) ? NativePromise.resolve(action) : undefined;
    promise?.catch(ignore);

    const given = checkOptions(options, CHECKS);
    const { timeout, realTimeout, wrapper } = defaults;
    // A default that keeps waits from moving the clock does not keep this one from its purpose.
    const advanceTimers = defaults.advanceTimers || true;
    const settings = withDefaults(given, { timeout, realTimeout, wrapper, advanceTimers });

    if (typeof action === 'number') return byTime(checkDistance(action, 'ms'), settings);
    if (!promise && typeof action !== 'function') {
      throw new TypeError(mustBe('action', 'a promise, a function or milliseconds', action));
    }
    const start = promise ? () => promise : (action as () => unknown);
    return given.timeout === undefined
      ? untilSettled(start, { ...settings, timeout: DAY_MS }, settings.timeout)
      : untilSettled(start, settings, Infinity);
  });
}

function byTime(ms: number, settings: Settings): WaitPlan<unknown> {
  return {
    ...settings,
    timeout: Infinity,
    cadenceOn: (clock) => ({
      ...untilDeadline(clock),
      beforeFirst: () => step((done) => clock.advance(Math.floor(ms), done)),
    }),
    callback: ignore,
    isOneOff: true,
    remedies: { needsFakeTimers: true },
  };
}

function untilSettled(
  start: () => unknown,
  settings: Settings,
  realLimit: number,
): WaitPlan<unknown> {
  let outcome: Outcome | Promise<Outcome>;
  const whenDone = (done: (outcome: Outcome) => void): Cancel => {
    void NativePromise.resolve(outcome).then(done);
    return ignore;
  };
  return {
    ...settings,
    cadenceOn: (clock) => ({
      ...untilDeadline(clock),
      // eslint-disable-next-line require-yield -- outside the attempt, its assertions are the test's
      *beforeFirst() {
        outcome = whenSettled(start, (result) => result);
      },
      watchWork: (giveUp) => clock.watchDeadline(giveUp, realLimit),
    }),
    // The attempt ends with the wait, though the action may run on.
    callback: ({ signal }) => suspend(signal, whenDone, NativePromise).then(unwrap),
    until: () => true,
    failFast: true,
    isOneOff: true,
    remedies: { needsFakeTimers: true },
    blame: (_, situation, callSite) => {
      const thrown = lastThrown(situation);
      if (thrown) return thrown.error;
      const isRealTimeUp = situation.clock.realElapsed() >= realLimit;
      const limit = isRealTimeUp ? `${realLimit} ms of real time` : `${settings.timeout} ms`;
      const message = `The action did not settle within ${limit}. ${stillPending(namePending())}`;
      return timeoutError(message, situation, callSite);
    },
  };
}
