import { skipping } from '../clock/skipping';
import { ignore } from '../core';
import { activity } from '../host/pending/activity';
import { onTestFileEnd } from '../host/test-file';
import { processTime } from '../host/time/process-time';
import { delayOf } from '../host/timers/node-timer';
import { testTimeoutListeners } from '../host/timers/runner-timers';
import { schedule } from '../host/timers/schedule';
import { followRun } from '../jest/guard/circus';
import { shiftClocks } from './clocks';
import { FileWrites } from './clocks/file-writes';
import { Readings } from './clocks/readings';
import { Holders } from './holders';
import { LastResort } from './last-resort';
import { Scopes } from './scopes';
import { Skipper } from './skipper';
import { isRunOnRealTime } from './switch';

const WRONG_PLACE =
  "jest-wait-for/skip-sleeps needs Jest's default runner, jest-circus, before its tests start. " +
  'List it in setupFilesAfterEnv (not in setupFiles), or import it at the top of a test file.';

/** Skips sleeps from now until the test file ends. */
export function install(): Scopes {
  const scopes = new Scopes();
  if (!followRun(scopes)) throw new Error(WRONG_PLACE);
  if (!isRunOnRealTime()) startSkipping(scopes);
  return scopes;
}

function startSkipping(scopes: Scopes): void {
  const readings = new Readings(processTime);
  const writes = new FileWrites();
  const clocks = shiftClocks(readings, writes);
  const lastResort = new LastResort();
  const skipper = new Skipper(scopes, new Holders(writes, clocks.leftBehind), lastResort);

  scopes.realClocks = clocks.leftBehind;
  scopes.onChange = () => {
    readings.isDateReal = scopes.isRealTime();
    skipper.wake();
  };
  skipping.line = 'skip-sleeps';
  skipping.onChange = () => skipper.wake();
  skipping.onLimit = (isOver) => lastResort.onLimit(isOver);
  testTimeoutListeners.add((timer) => lastResort.onTestTimeout(timer));
  schedule.onStart = (timer) => {
    // Code that sets a timer is getting somewhere. It is not an endless chain.
    if (delayOf(timer) > 1) activity.endChain();
    skipper.wake();
  };
  activity.scheduleTimers();

  onTestFileEnd(() => {
    skipping.onChange = ignore;
    skipper.stop();
    // For a clock that is still in use, as one that somebody has wrapped since.
    readings.isDateReal = true;
    clocks.restore();
  });
}
