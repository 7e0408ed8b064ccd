import { ignore } from '../core';
import { shared } from '../host/shared';
import { followRun } from '../jest/guard/circus';
import { isNodeAsKnown } from './known-node';
import { startSkipping } from './line';
import { Scopes } from './scopes';
import { isRunOnRealTime } from './switch';

/** What the two entries share, whichever of them is loaded first and however often. */
export interface Line {
  keepRealTime(): void;
  beSteady(): void;
}

export function installLine(name: 'skip-sleeps' | 'steady-time'): Line {
  return shared('timeLine', () => {
    const scopes = new Scopes();
    if (!followRun(scopes)) {
      throw new Error(
        `jest-wait-for/${name} needs Jest's default runner, jest-circus, before its tests start. ` +
          'List it in setupFilesAfterEnv (not in setupFiles), or import it at the top of a test file.',
      );
    }
    return {
      keepRealTime: () => scopes.keepRealTime(),
      beSteady: isRunOnRealTime() || !isNodeAsKnown(name) ? ignore : startSkipping(scopes),
    };
  });
}
