import { whenIdle } from '../clock/process/when-quiet';
import { WAIT_CHECKS, checkOptions, step, untilDeadline, type WaitOptions } from '../core';
import { activity } from '../host/pending/activity';
import { defaults, withDefaults } from '../jest/defaults';
import { timeoutError } from '../jest/report/failure';
import { stillPending } from '../jest/report/report';
import { startWait } from '../jest/start-wait';

/** The options of `waitForIdle`. Its `timeout` is real time, also under fake timers. */
export type WaitForIdleOptions = Pick<WaitOptions, 'timeout' | 'signal' | 'message'>;

const CHECKS = {
  timeout: WAIT_CHECKS.timeout,
  signal: WAIT_CHECKS.signal,
  message: WAIT_CHECKS.message,
};

/**
 * Resolves once promises, immediates and the I/O that the process is owed have all run out. Timers
 * that are not yet due don't count, and a fake clock does not move.
 *
 * @example
 * service.notify(user);
 * await waitForIdle();
 * expect(mailer.send).not.toHaveBeenCalled();
 */
export function waitForIdle(options?: WaitForIdleOptions): Promise<void> {
  return startWait<unknown>(waitForIdle, () => {
    const { timeout, wrapper } = defaults;
    const settings = withDefaults(checkOptions(options, CHECKS), { timeout, wrapper });
    let pending: string[] = [];
    return {
      ...settings,
      cadenceOn: (clock) => ({
        ...untilDeadline(clock),
        *beforeFirst() {
          if (!activity.isRecording()) {
            throw new Error(
              "waitForIdle can't see what is pending here: it needs Node's async_hooks.",
            );
          }
          pending = yield* step<string[]>((done) => whenIdle(clock, settings.timeout, done));
        },
      }),
      callback: () => pending.length === 0,
      maxAttempts: 1,
      isOneOff: true,
      discardsValue: true,
      blame: (_, situation, callSite) => {
        const message = `The process was not idle within ${settings.timeout} ms.`;
        return timeoutError(`${message} ${stillPending(pending)}`, situation, callSite);
      },
    };
  }) as Promise<void>;
}
