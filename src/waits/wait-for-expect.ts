import { WAIT_CHECKS, checkFunction, checkOptions, checkSignedTime, typeTag } from '../core';
import type { Checks, Milliseconds, Settings, WaitOptions } from '../core';
import { defaults, withDefaults, type Defaults } from '../jest/defaults';
import { blameLastError, lastThrown, type Blame } from '../jest/report/failure';
import type { WaitPlan } from '../jest/retries';
import { startWait } from '../jest/start-wait';
import { dropInCadence } from './drop-in-cadence';

export interface WaitForExpect {
  /** Retries `expectation` until it stops throwing, with the options of `waitFor`. */
  (expectation: () => unknown, options?: WaitOptions): Promise<void>;
  // Last, as that is the overload which `Parameters` reads.
  /** Retries `expectation` until it stops throwing, as wait-for-expect does. */
  (expectation: () => unknown, timeout?: Milliseconds, interval?: Milliseconds): Promise<void>;
  /** The function itself, as in wait-for-expect. */
  default: WaitForExpect;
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

/** wait-for-expect minds no argument while the expectation holds, so bad ones are only noted. */
function keepUsable(options: object, ignored: string[], prefix?: string): Partial<Settings> {
  const usable = Object.entries(options).map(([name, value]: [string, unknown]) => {
    try {
      return checkOptions({ [name]: value }, CHECKS, prefix);
    } catch (error) {
      ignored.push((error as Error).message);
      return {};
    }
  });
  return Object.assign({}, ...usable) as Partial<Settings>;
}

function readGiven(second: unknown, third: unknown, ignored: string[]): Partial<Settings> {
  if (typeof second === 'number' && Array.isArray(third)) {
    ignored.push('An index and an array, as from map, are no timeout and interval.');
    return {};
  }
  const options = typeTag(second) === 'Object' ? (second as object) : { timeout: second };
  return { ...keepUsable(options, ignored), ...keepUsable({ interval: third }, ignored) };
}

function plan(expectation: () => unknown, second: unknown, third: unknown): WaitPlan<unknown> {
  const ignored: string[] = [];
  const given = readGiven(second, third, ignored);
  // The other defaults would change what a suite written for wait-for-expect relies on.
  const { timeout, interval, advanceTimers, wrapper } = defaults;
  const fallback = keepUsable({ timeout, interval, advanceTimers, wrapper }, ignored, 'defaults.');
  const settings = withDefaults(
    { until: () => true, ...given },
    { ...fallback, eager: false, realTimeout: Infinity },
  );
  return {
    ...settings,
    callback: () => expectation(),
    discardsValue: true,
    restsAfterBlocking: false,
    cadenceOn: (clock) => dropInCadence(settings, clock),
    notes: () => ignored.map((reason) => `Hint: an argument was ignored. ${reason}`),
    blame: blameLastThrown,
  };
}

/**
 * The drop-in for wait-for-expect: the same cadence, attempts, errors and order of events. But
 * it advances fake timers between attempts, unless `defaults.advanceTimers` is false.
 */
export const waitForExpect = Object.assign(
  function waitForExpect(
    expectation: unknown,
    options?: unknown,
    interval?: unknown,
  ): Promise<unknown> {
    return startWait(waitForExpect, () =>
      plan(checkFunction(expectation, 'expectation'), options, interval),
    );
  },
  { defaults },
) as unknown as WaitForExpect;
waitForExpect.default = waitForExpect;
