import { ignore, type Cancel } from '../../core';
import { followCopies } from '../../node/packages';
import { after } from '../../node/wall-time';

/** The scheduler never calls back if its timers have been taken from it. This is the patience that any silent work gets. */
const LIMIT_MS = 1000;

/** The exports of the `scheduler` package, which runs React's renders outside `act`. */
interface Scheduler {
  unstable_NormalPriority?: number;
  unstable_scheduleCallback?(priority: number, callback: () => void): unknown;
}

export const findSchedulers: () => Scheduler[] = followCopies(
  'scheduler',
  /[\\/](scheduler|package)[\\/]index(\.native)?\.js$/,
);

/** Calls back once React has run the renders that it has scheduled so far. */
export function whenRendered(schedulers: Scheduler[], done: () => void): Cancel {
  const busy = new Set(schedulers.filter((each) => each.unstable_NormalPriority));
  let end = done;
  const stopLimit = after(busy.size > 0 ? LIMIT_MS : 0, done);
  for (const scheduler of [...busy]) {
    scheduler.unstable_scheduleCallback?.(scheduler.unstable_NormalPriority ?? 0, () => {
      busy.delete(scheduler);
      if (busy.size === 0) end();
    });
  }
  return () => {
    end = ignore;
    stopLimit();
  };
}
