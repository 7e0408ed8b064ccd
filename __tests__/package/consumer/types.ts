// Compiled against the installed package, as CommonJS and as an ES module, with no Jest types.
import waitForExpect, { backoff, configure, consistently, customWaitFor } from 'jest-wait-for';
import { fastForward, waitForIdle } from 'jest-wait-for';
import { TimeoutError, waitFor, waitUntil, type WaitOptions } from 'jest-wait-for';
import type { ConsistentlyOptions, CustomWaitForOptions, EventuallyOptions } from 'jest-wait-for';
import type { FastForwardOptions, WaitForIdleOptions, WaitUntilOptions } from 'jest-wait-for';
import Reporter from 'jest-wait-for/reporter';
import { keepRealTime } from 'jest-wait-for/skip-sleeps';
import { keepRealTime as keepReal } from 'jest-wait-for/steady-time';
import { Poller, sleep, type PollerOptions } from 'jest-wait-for/polling';
import 'jest-wait-for/setup';
import 'jest-wait-for/testing-library';
import fromLib from 'wait-for-expect/lib';

type Same<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function resolves<Expected>(): <Actual>(
  promise: Promise<Actual>,
  ...mismatch: Same<Actual, Expected> extends true ? [] : [never]
) => void;
declare const maybe: string | number | null;
declare const flag: boolean;

resolves<void>()(waitFor(() => {}));
resolves<number>()(waitFor(async ({ attempt }) => flag && attempt, 100, 10));
resolves<boolean>()(waitFor(() => flag, { until: (value) => !value }));
resolves<string>()(
  waitFor(() => maybe, { until: (value): value is string => typeof value === 'string' }),
);
resolves<string | number | null>()(waitFor(() => maybe, { until: (value) => !!value && flag }));
resolves<string | number>()(waitUntil(() => maybe, { interval: backoff({ initial: 1 }) }));
resolves<boolean>()(customWaitFor(async () => flag));
resolves<void>()(consistently(() => flag, { duration: 5 }));
resolves<void>()(waitForExpect(async () => {}, 100, 10));
resolves<void>()(waitForExpect.default(() => {}, 100, 10));
resolves<void>()(fromLib(() => {}));
resolves<boolean>()(fastForward(Promise.resolve(flag), { timeout: 100 }));
resolves<boolean>()(fastForward(async () => flag));
resolves<boolean>()(fastForward(() => flag));
resolves<void>()(fastForward(100, { advanceTimers: 'realTime' }));
resolves<void>()(waitForIdle({ timeout: 100 }));
resolves<void>()(sleep());
export const positional: Parameters<typeof waitForExpect> = [() => {}, 100, 10];

const options: WaitOptions = { timeout: '100', onRetry: ({ error, delay }) => [error, delay] };
configure(options);
configure({ onTimeout: async (error) => new Error(error.message) });
waitForExpect.defaults.timeout *= 2;

export const optionsOfEachWait: [
  ConsistentlyOptions,
  CustomWaitForOptions,
  EventuallyOptions,
  FastForwardOptions,
  WaitForIdleOptions,
  WaitUntilOptions,
] = [{ duration: 1 }, { interval: 1 }, { delay: 1 }, { timeout: 1 }, { maxSilence: 1 }, options];
keepRealTime();

export const error: TimeoutError = new TimeoutError('late', { cause: 1 });
const pollerOptions: PollerOptions<number> = {
  fetch: async () => 1,
  onChange: (n) => n.toFixed(),
  intervalMs: 1,
};
export const poller: Poller<number> = Poller.create(pollerOptions);

// @ts-expect-error an unknown option
waitFor(() => {}, { timeOut: 1 });
// @ts-expect-error a promise in place of the callback
waitFor(Promise.resolve());

keepReal();
new Reporter({}, { failOnLeaks: true }).onRunComplete();
// @ts-expect-error -- no such option
new Reporter({}, { failOnLeak: true }).onRunComplete();
