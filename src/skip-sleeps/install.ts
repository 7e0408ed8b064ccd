// Starts a setup line once in each test file, if it can work there and has not been switched off.
import { mustBe } from '../core';
import { canFollowRun } from '../jest/guard/circus';
import { shared } from '../node/shared';
import { REAL_TIME_VARIABLE } from './hint';
import { isNodeAsKnown } from './known-node';
import { Line } from './line';

/** The two entries share one, whichever is loaded first and however often. Unset if time stays real. */
export function installLine(name: Line['name']): Line | undefined {
  return shared('installedLine', () => {
    if (!canFollowRun()) {
      throw new Error(
        `jest-wait-for/${name} needs Jest's default runner, jest-circus, before its tests start. ` +
          'List it in setupFilesAfterEnv (not in setupFiles), or import it at the top of a test file.',
      );
    }
    return isRunOnRealTime() || !isNodeAsKnown(name) ? undefined : new Line();
  });
}

export function isRunOnRealTime(): boolean {
  const value = process.env[REAL_TIME_VARIABLE] ?? '';
  if (['1', 'true'].includes(value)) return true;
  if (['', '0', 'false'].includes(value)) return false;
  throw new TypeError(mustBe(REAL_TIME_VARIABLE, '1 or 0', value));
}

/** A callback would never run, and so its assertions could not fail. */
export function keepRealTimeOn(line: Line | undefined, [given]: unknown[]): void {
  if (typeof given === 'function') {
    throw new TypeError(
      'keepRealTime takes no callback. Call it first, and it holds for the rest of the test, the describe or the file.',
    );
  }
  line?.scopes.keepRealTime();
}
