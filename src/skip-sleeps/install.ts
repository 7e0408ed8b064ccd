import { skipping } from '../clock/skipped-time';
import { onTestFileEnd } from '../host/test-file';
import { followRun } from '../jest/guard/circus';
import { Scopes } from './scopes';
import { shiftClocks } from './shifted-clocks';
import { Skipper } from './skipper';

const WRONG_PLACE =
  "jest-wait-for/skip-sleeps needs Jest's default runner, jest-circus, before its tests start. " +
  'List it in setupFilesAfterEnv (not in setupFiles), or import it at the top of a test file.';

/** Skips sleeps from now until the test file ends. */
export function install(): Scopes {
  const scopes = new Scopes();
  if (!followRun(scopes)) throw new Error(WRONG_PLACE);
  skipping.isOn = true;
  onTestFileEnd(shiftClocks());
  onTestFileEnd(new Skipper(scopes).start());
  return scopes;
}
