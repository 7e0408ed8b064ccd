import { whenIdle, type NotIdle } from '../clock/idle';
import { TimeoutError, WAIT_CHECKS, checkOptions, checkTime, step } from '../core';
import type { Milliseconds, WaitOptions } from '../core';
import { defaults, withDefaults } from '../jest/defaults';
import { asHints } from '../jest/report/hints';
import { list, nameOf, stillPending } from '../jest/report/pending';
import { waited } from '../jest/report/report';
import { pointAt } from '../jest/report/stack';
import { startTask } from '../jest/start-wait';
import { activity } from '../work/activity';
import { withSetter } from '../work/resources/timer-setter';

/** The options of `waitForIdle`. Its `timeout` is never fake time. */
export interface WaitForIdleOptions extends Pick<WaitOptions, 'timeout' | 'signal' | 'message'> {
  /**
   * Stop waiting for a socket, a child, a worker or an addon once it has been silent for this many
   * ms, as a long poll is. By default, a slow reply is awaited.
   */
  maxSilence?: Milliseconds | undefined;
}

const CHECKS = {
  timeout: WAIT_CHECKS.timeout,
  signal: WAIT_CHECKS.signal,
  message: WAIT_CHECKS.message,
  maxSilence: checkTime,
};

/**
 * Resolves once promises, immediates and pending I/O have all run out. Timers that are not yet due
 * don't count, and a fake clock does not move.
 *
 * @example
 * service.notify(user);
 * await waitForIdle();
 * expect(mailer.send).not.toHaveBeenCalled();
 */
export function waitForIdle(options?: WaitForIdleOptions): Promise<void> {
  return startTask<void>(waitForIdle, () => {
    const { maxSilence, ...given } = checkOptions(options, CHECKS);
    const settings = withDefaults(given, { timeout: defaults.timeout, wrapper: defaults.wrapper });
    const { timeout } = settings;
    return {
      settings,
      *steps({ clock, callSite }) {
        if (!activity.isRecording()) {
          throw new Error(
            "waitForIdle can't see what is pending here: it needs Node's async_hooks.",
          );
        }
        const notIdle = yield* step<NotIdle | undefined>((done) =>
          whenIdle(clock, maxSilence, done),
        );
        if (!notIdle) return { value: undefined };
        const message = `The process was not idle within ${timeout} ms. ${stillPending(namesOf(notIdle))}`;
        const report = [`${waited(clock)}.`, ...asHints([guessHint(notIdle, maxSilence)])];
        return { error: pointAt(callSite, new TimeoutError(message)), report, hasRunOut: true };
      },
      explain: (clock) => ({ report: [`${waited(clock)}.`, stillPending()] }),
    };
  });
}

function namesOf({ work, hasFakeWork, fakeSetter }: NotIdle): string[] {
  const names = work.map(nameOf);
  if (hasFakeWork) names.push(withSetter('a chain of fake immediates or 0 ms timers', fakeSetter));
  return names.length > 0 ? names : ['a chain of callbacks'];
}

function guessHint({ work }: NotIdle, maxSilence: number | undefined): string | undefined {
  const names = list(work.filter(({ kind }) => kind === 'guessed').map(nameOf));
  const remedy = maxSilence === undefined ? 'pass maxSilence' : 'lower maxSilence';
  return (
    names &&
    `it is only a guess that more will come from ${names}. To let go of what is silent, ${remedy}.`
  );
}
