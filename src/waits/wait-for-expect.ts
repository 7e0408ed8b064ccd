import { WAIT_CHECKS, checkFunction, checkSignedTime, readArguments } from '../core';
import type { Checks, Milliseconds, Settings, WaitOptions } from '../core';
import { defaults, withDefaults, type Defaults } from '../jest/defaults';
import { blameLastError, lastThrown, type Blame } from '../jest/report/failure';
import { startWait } from '../jest/start-wait';
import type { WaitPlan } from '../jest/wait';

export interface WaitForExpect {
  /** Retries `expectation` until it stops throwing, as wait-for-expect does. */
  (expectation: () => unknown, timeout?: Milliseconds, interval?: Milliseconds): Promise<void>;
  /** Retries `expectation` until it stops throwing, with the options of `waitFor`. */
  (expectation: () => unknown, options?: WaitOptions): Promise<void>;
  /** The same object as `waitFor.defaults`. */
  defaults: Defaults;
}

/** wait-for-expect takes `null` and negative times, so suites may pass them. */
const CHECKS: Checks<Settings> = {
  ...WAIT_CHECKS,
  timeout: (value, name) => Math.max(0, checkSignedTime(value ?? 0, name)),
  interval: (value, name) =>
    typeof value === 'function'
      ? WAIT_CHECKS.interval(value, name)
      : Math.max(1, checkSignedTime(value ?? 0, name)),
};

const blameLastThrown: Blame = (defeat, situation, callSite) => {
  const thrown = lastThrown(situation);
  return thrown ? thrown.error : blameLastError(defeat, situation, callSite);
};

function plan(expectation: () => unknown, given: Partial<Settings>): WaitPlan<unknown> {
  // The other defaults would change what a suite written for wait-for-expect relies on.
  const { timeout, interval, advanceTimers, wrapper } = defaults;
  const fallback = {
    timeout,
    interval,
    advanceTimers,
    wrapper,
    eager: false,
    realTimeout: Infinity,
  };
  const settings = withDefaults({ until: () => true, ...given }, fallback, CHECKS);
  const retries = typeof settings.interval === 'number' ? settings.timeout / settings.interval : 0;
  return {
    ...settings,
    callback: () => expectation(),
    discardsValue: true,
    deferFirst: true,
    lenient: true,
    minAttempts: 1 + Math.ceil(retries),
    blame: blameLastThrown,
  };
}

/**
 * The drop-in for wait-for-expect: the same cadence, attempts and errors. It differs in one way:
 * it advances fake timers between attempts, unless `defaults.advanceTimers` is false.
 */
export const waitForExpect = Object.assign(
  function waitForExpect(
    expectation: unknown,
    options?: unknown,
    interval?: unknown,
  ): Promise<unknown> {
    return startWait(waitForExpect, () =>
      plan(checkFunction(expectation, 'expectation'), readArguments(options, interval, CHECKS)),
    );
  },
  { defaults },
) as WaitForExpect;
