import { WAIT_CHECKS, checkFunction, checkOptions, isError, isThenable } from '../core';
import type { Callback, Checks, Settings, WaitOptions } from '../core';
import { jestGlobals } from '../host/modules';
import { withDefaults } from '../jest/defaults';
import { pointAt } from '../jest/report/stack';
import { startWait } from '../jest/start-wait';
import type { WaitPlan } from '../jest/wait';
import type { EventuallyMatchers } from './matchers';

type Matchers = Record<string, (...args: unknown[]) => unknown>;
type Expect = (value: unknown) => Matchers & { not: Matchers };

interface Assertion {
  name: string;
  negated: boolean;
  args: unknown[];
}

/** The matcher decides what passes, so there is no `until`. */
const CHECKS = Object.fromEntries(
  Object.entries(WAIT_CHECKS).filter(([name]) => name !== 'until'),
) as Checks<Omit<Settings, 'until'>>;

/**
 * Retries a matcher on the getter's awaited value. Every matcher works: built-in, `.not`, and those
 * from `expect.extend`.
 *
 * @example
 * await eventually(() => job.status).toBe('done');
 */
export function eventually<T>(
  getter: Callback<T>,
  options?: Omit<WaitOptions, 'until'>,
): EventuallyMatchers<T> {
  const matchers = (negated: boolean): object =>
    new Proxy(
      {},
      {
        get(_, name) {
          // With a `then`, awaiting this object by mistake would start a wait.
          if (typeof name === 'symbol' || name === 'then') return undefined;
          if (name === 'not') return matchers(!negated);
          return function matcher(...args: unknown[]): Promise<unknown> {
            return startWait(matcher, (callSite) =>
              plan(getter, options, { name, negated, args }, callSite),
            );
          };
        },
      },
    );
  return matchers(false) as EventuallyMatchers<T>;
}

function findExpect(): Expect {
  const expect: unknown = Reflect.get(globalThis, 'expect') ?? jestGlobals().expect;
  if (typeof expect === 'function') return expect as Expect;
  throw new TypeError('eventually needs Jest or a global expect. Without one, use waitFor.');
}

function plan(
  getter: Callback<unknown>,
  options: unknown,
  { name, negated, args }: Assertion,
  callSite: Error,
): WaitPlan<unknown> {
  checkFunction(getter, 'getter');
  const settings = withDefaults({ ...checkOptions(options, CHECKS), until: () => true });
  const expect = findExpect();
  if (!(name in expect(undefined))) {
    throw new TypeError(`eventually(…).${name} is not a matcher.`);
  }
  // The matcher's own stack leads into this package. An error from the getter keeps its stack.
  const rethrow = (error: unknown): never => {
    throw isError(error) ? pointAt(callSite, error) : error;
  };
  const match = (value: unknown): unknown => {
    try {
      const result = (negated ? expect(value).not : expect(value))[name]!(...args);
      return isThenable(result) ? result.then(undefined, rethrow) : result;
    } catch (error) {
      return rethrow(error);
    }
  };
  return {
    ...settings,
    callback(context) {
      const value = getter(context);
      return isThenable(value) ? Promise.resolve(value).then(match) : match(value);
    },
    discardsValue: true,
    callsMatcher: true,
  };
}
