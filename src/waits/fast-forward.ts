import { lineSlot } from '../clock/setup-line';
import type { WaitClock } from '../clock/wait-clock';
import {
  NativePromise,
  TimeoutError,
  WAIT_CHECKS,
  checkOptions,
  ignore,
  isThenable,
} from '../core';
import { mustBe, numberCheck, outcomeOf, step } from '../core';
import type { Cancel, Settings, WaitOptions, WallMs } from '../core';
import { findInstalledTimers } from '../fake-clock/adapters/installed';
import { defaults, withDefaults } from '../jest/defaults';
import { asHints, jumpHints, realTimerHint } from '../jest/report/hints';
import { stillPending } from '../jest/report/pending';
import { waited } from '../jest/report/report';
import { pointAt } from '../jest/report/stack';
import { startTask } from '../jest/start-wait';
import type { Task } from '../jest/task';
import { soon } from '../node/wall-time';
import { patienceUpTo } from '../work/status';
import { whenQuiet, type QuietRule } from '../work/when-quiet';

/** The options of `fastForward`. */
export interface FastForwardOptions extends Pick<
  WaitOptions,
  'signal' | 'message' | 'advanceTimers' | 'realTimeout'
> {
  /**
   * Read as in `waitFor`, so under fake timers it is fake time. It does not apply to a number.
   * @defaultValue a day of fake time or `defaults.timeout` of wall time, whichever comes first
   */
  timeout?: WaitOptions['timeout'];
}

/** Longer than any back-off, and short enough to end a loop of them. */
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
  return startTask(fastForward, () => {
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

function byTime(ms: number, settings: Settings): Task<unknown> {
  return {
    settings: { ...settings, timeout: Infinity },
    *steps({ clock }) {
      yield* step((done) => clock.advance(Math.floor(ms), done));
      yield* step((done) => whenCaughtUp(clock, done));
      return { value: undefined };
    },
    explain: (clock) => explain(clock, settings),
  };
}

/** Calls back once the real work has ended that was due by the time at which a fake clock stands. */
function whenCaughtUp(clock: WaitClock, done: () => void): Cancel {
  if (!clock.isFake()) return soon(done);
  const frozen = clock.freeze();
  const rule: QuietRule = {
    busyFrom: 'pending',
    read: () => clock.workDueByNow(),
    patience: () => patienceUpTo(clock.deadline.patience),
    hasFakeWork: frozen.hasWork,
    // Work that goes on having traffic, as a stream does, would keep it for ever.
    givesUp: (_, waited) => waited >= clock.deadline.patience,
  };
  const stopWaiting = whenQuiet(rule, () => done());
  return () => {
    stopWaiting();
    frozen.cancel();
  };
}

function untilSettled(start: () => unknown, settings: Settings, wallLimit: WallMs): Task<unknown> {
  return {
    settings,
    *steps({ clock, callSite, integration }) {
      const act = (): unknown => {
        const result = start();
        // A view may have to be told to show what the action has begun.
        integration?.aroundAttempt(ignore);
        return result;
      };
      const outcome = yield* outcomeOf(act, {
        watchWork: (giveUp) => clock.deadline.watch(giveUp, wallLimit),
      });
      if (outcome && 'value' in outcome) return outcome;

      const report = [`${waited(clock)}.`, ...jumpHints({ settings, clock })];
      if (outcome) return { error: outcome.error, report, hasRunOut: false };
      const limit =
        clock.wallElapsed() >= wallLimit
          ? `${wallLimit} ms of real time`
          : `${settings.timeout} ms`;
      const message = `The action did not settle within ${limit}. ${stillPending()}`;
      const error = pointAt(callSite, new TimeoutError(message));
      return { error, report: [...report, ...timerHints(clock, settings)], hasRunOut: true };
    },
    explain: (clock) => explain(clock, settings),
  };
}

function explain(clock: WaitClock, settings: Settings): { report: string[] } {
  return { report: [`${waited(clock)}.`, stillPending(), ...timerHints(clock, settings)] };
}

function timerHints(clock: WaitClock, settings: Settings): string[] {
  // A setup line skips nothing while fake timers are installed.
  if (clock.wasFake || (lineSlot.line && !findInstalledTimers()))
    return realTimerHint({ clock, settings });
  return asHints([
    settings.advanceTimers
      ? 'fake timers are off, so no time was skipped. Call jest.useFakeTimers() before the timers are set.'
      : 'advanceTimers is false, so no time was skipped.',
  ]);
}
