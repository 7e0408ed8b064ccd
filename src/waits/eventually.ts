import {
  WAIT_CHECKS,
  checkFunction,
  checkOptions,
  isError,
  isThenable,
  unwrap,
  whenSettled,
} from '../core';
import type { Callback, Checks, Settings, WaitOptions } from '../core';
import { withDefaults } from '../jest/defaults';
import { captureCallSite, pointAt } from '../jest/report/stack';
import type { WaitPlan } from '../jest/retries';
import { startWait } from '../jest/start-wait';
import { jestGlobals } from '../node/modules';
import type { EventuallyMatchers } from './matchers';

/** The options of `eventually`. */
export type EventuallyOptions = Omit<WaitOptions, 'until'>;

type Settles = 'resolves' | 'rejects';

/** What `expect` gives, or a link such as `not` in the chain that leads to a matcher. */
type Subject = { [Link in Settles | 'not']: Subject };

interface Assertion {
  modifiers: string[];
  name: string;
  args: unknown[];
}

const NO_MATCHER =
  'eventually(…) needs a matcher call, as in await eventually(() => job.status).toBe("done"). ' +
  'To retry a callback that asserts, write await waitFor(() => expect(…).toBe(…)).';

/** The matcher decides what passes, so there is no `until`. */
const CHECKS = Object.fromEntries(
  Object.entries(WAIT_CHECKS).filter(([name]) => name !== 'until'),
) as Checks<Omit<Settings, 'until'>>;

/**
 * Retries a matcher on the getter's awaited value. Every matcher works: built-in or from
 * `expect.extend`, also after `.not`, `.resolves` and `.rejects`.
 *
 * @example
 * await eventually(() => job.status).toBe('done');
 */
export function eventually<T>(
  getter: Callback<T>,
  options?: EventuallyOptions,
): EventuallyMatchers<T> {
  // Awaiting anything short of a matcher's call would pass, having checked nothing.
  function then(_: unknown, reject?: (error: unknown) => unknown): Promise<unknown> {
    return Promise.reject(pointAt(origin, new TypeError(NO_MATCHER))).catch(reject);
  }
  const origin = captureCallSite(eventually);
  const matchers = (modifiers: string[]): object =>
    new Proxy(
      {},
      {
        get(_, name) {
          if (typeof name === 'symbol') return undefined;
          if (name === 'then') return then;
          if (['not', 'resolves', 'rejects'].includes(name)) return matchers([...modifiers, name]);
          function matcher(...args: unknown[]): Promise<unknown> {
            return startWait(matcher, (callSite) =>
              plan(getter, options, { modifiers, name: name as string, args }, callSite),
            );
          }
          return Object.assign(matcher, { then });
        },
      },
    );
  return matchers([]) as EventuallyMatchers<T>;
}

function findExpect(): (value: unknown) => Subject {
  const expect: unknown = Reflect.get(globalThis, 'expect') ?? jestGlobals().expect;
  if (typeof expect === 'function') return expect as (value: unknown) => Subject;
  throw new TypeError('eventually needs Jest or a global expect. Without one, use waitFor.');
}

function plan(
  getter: Callback<unknown>,
  options: unknown,
  { modifiers, name, args }: Assertion,
  callSite: Error,
): WaitPlan<unknown> {
  checkFunction(getter, 'getter');
  const settings = withDefaults({ ...checkOptions(options, CHECKS), until: () => true });
  const expect = findExpect();
  if (!(name in expect(undefined))) {
    throw new TypeError(`eventually(…).${name} is not a matcher.`);
  }
  const settles = modifiers.find((modifier): modifier is Settles => modifier !== 'not');
  const isNegated = modifiers.filter((modifier) => modifier === 'not').length % 2 === 1;
  let hasGivenFunction = false;
  const match = (value: unknown): unknown => {
    hasGivenFunction ||= typeof value === 'function';
    const subject = settles ? expect(value)[settles] : expect(value);
    const matchers = isNegated ? subject.not : subject;
    return whenSettled(
      () => Reflect.apply(Reflect.get(matchers, name), matchers, args),
      // The matcher's own stack leads into this package. An error from the getter keeps its stack.
      (outcome) =>
        unwrap(
          'error' in outcome && isError(outcome.error)
            ? { error: pointAt(callSite, outcome.error) }
            : outcome,
        ),
    );
  };
  return {
    ...settings,
    callback(context) {
      if (settles) return match((async () => getter(context))());
      const value = getter(context);
      return isThenable(value) ? Promise.resolve(value).then(match) : match(value);
    },
    discardsValue: true,
    callsMatcher: true,
    notes: () => (settles || hasGivenFunction ? [] : functionHint(name)),
  };
}

/** These matchers are about a function, which is easily passed where its getter belongs. */
function functionHint(name: string): string[] {
  const subject = /Throw/.test(name) ? 'fn' : /Called|Return/.test(name) ? 'mock' : undefined;
  if (!subject) return [];
  return [
    `Hint: eventually calls its argument, and matches what that returns. To match the function itself, write eventually(() => ${subject}).${name}(…).`,
  ];
}
