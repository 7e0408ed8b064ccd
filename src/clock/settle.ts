// What a wait that has passed lets end first, so that a view is up to date.
import type { Cancel } from '../core';
import { isReactSchedulerFrame } from '../node/frames';
import { activity } from '../work/activity';
import { traceSetters } from '../work/resources/timer-setter';
import type { TimerWork, Work } from '../work/resources/work';
import { LEAST_PATIENCE_MS, patienceUpTo } from '../work/status';
import { whenQuiet, type QuietRule } from '../work/when-quiet';
import type { WaitClock } from './wait-clock';

/** React Native's frames are 0 ms timers. More than this many in a row, half a second of frames, are taken for an animation. */
const MOST_TIMERS_IN_A_ROW = 30;

function isRunning(work: Work): work is TimerWork {
  return work.kind === 'timer' && work.state === 'running';
}

/** Under jsdom, React renders in 0 ms timers too. */
function mayBeFrame(work: Work): work is TimerWork {
  return (
    isRunning(work) && !work.isImmediate && !(work.setter && isReactSchedulerFrame(work.setter))
  );
}

/** Makes a function that is shown the work after each turn, and says if that is an animation. */
function watchForAnimation(): (work: readonly Work[]) => boolean {
  let timersInARow = 0;
  let latest: object | undefined;
  return (work) => {
    const timers = work.filter(mayBeFrame).map(({ identity }) => identity);
    if (timers.length > 0 && !timers.some((timer) => timer === latest)) {
      timersInARow++;
      latest = timers.at(-1);
    }
    return timersInARow > MOST_TIMERS_IN_A_ROW;
  };
}

/** Calls back once the process has stopped running, or is running an animation. */
export function whenStopped(clock: WaitClock, done: (isAnimating: boolean) => void): Cancel {
  const frozen = clock.freeze();
  const stopTracing = traceSetters();
  const isAnimation = watchForAnimation();
  const rule: QuietRule = {
    busyFrom: 'running',
    // A fake clock charges them itself.
    ...(!clock.isFake() && { costToChains: ({ ms, stall }) => ms + stall }),
    read: () => activity.read().filter(isRunning),
    patience: () => patienceUpTo(LEAST_PATIENCE_MS),
    hasFakeWork: frozen.hasWork,
    givesUp: ({ work }) => !clock.isFake() && isAnimation(work),
  };
  const stopWaiting = whenQuiet(rule, (busy) => done(!!busy));
  return () => {
    stopWaiting();
    stopTracing();
    frozen.cancel();
  };
}
