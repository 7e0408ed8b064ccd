// Joins the parts of a setup line that is at work in one test file.
import { skipping } from '../clock/skipping';
import { ignore } from '../core';
import { activity } from '../host/pending/activity';
import { onTestFileEnd } from '../host/test-file';
import { processTime } from '../host/time/process-time';
import { delayOf } from '../host/timers/node-timer';
import { testTimeoutListeners } from '../host/timers/runner-timers';
import { schedule } from '../host/timers/schedule';
import { shiftClocks } from './clocks';
import { AddonListeners } from './clocks/addon-listeners';
import { EngineTasks } from './clocks/engine-tasks';
import { FileWrites } from './clocks/file-writes';
import { Readings } from './clocks/readings';
import { Holders } from './holders';
import { LastResort } from './last-resort';
import { Pace } from './pace';
import type { Scopes } from './scopes';
import { Skipper } from './skipper';

/** Skips sleeps from now until the test file ends. Gives what makes time steady as well. */
export function startSkipping(scopes: Scopes): () => void {
  const readings = new Readings(processTime);
  const writes = new FileWrites();
  const tasks = new EngineTasks();
  const aroundSyncChild = (run: () => unknown): unknown => pace.realDuring(run);
  const clocks = shiftClocks(readings, { writes, tasks, aroundSyncChild });
  const addons = new AddonListeners();
  onTestFileEnd(addons.follow());
  const holders = new Holders(writes, tasks, addons, clocks.leftBehind);
  const lastResort = new LastResort();
  const pace: Pace = new Pace(
    () =>
      scopes.isRealTime() || scopes.mayHaveEnded() || lastResort.isOn() || holders.needsRealPace(),
  );
  const skipper = new Skipper(scopes, holders, lastResort, pace);

  scopes.realClocks = clocks.leftBehind;
  scopes.onChange = () => {
    readings.isDateReal = scopes.isRealTime();
    pace.update();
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
    pace.stop();
    // For a clock that is still in use, as one that somebody has wrapped since.
    readings.isDateReal = true;
    clocks.restore();
  });
  return () => {
    skipping.line = 'steady-time';
    pace.start();
    skipper.wake();
  };
}
