import type { Cancel, Clock, Pause } from './clock';
import { step, type Steps } from './steps';

/** When attempts are made, and which is the last. */
export interface Cadence {
  beforeFirst?(): Steps<void>;
  /** Runs before each attempt, and says whether that is the last. */
  isLast(attempt: number): Steps<boolean>;
  sleep(pause: Pause, wake: () => void): Cancel;
  /** Keeps time running during async work, and calls back if that is to be given up on. */
  watchWork(giveUp: () => void): Cancel;
}

/** The first attempt runs at once, and the last at the deadline, which cuts all else short. */
export function untilDeadline(clock: Clock): Cadence {
  return {
    *isLast(attempt) {
      if (!clock.deadline.hasPassed()) return false;
      // After a stall, timers that came due before the deadline have yet to run.
      if (attempt > 1) yield* step((end) => clock.turn(end));
      return true;
    },
    sleep: (pause, wake) => clock.sleep(pause, wake),
    watchWork: (giveUp) => clock.deadline.watch(giveUp),
  };
}
