// Reads the process's state, and charges chains for the time that they hold the clock.
import { ignore, type Cancel } from '../../core';
import { activity } from '../../host/pending/activity';
import { Chain } from '../../host/pending/silence';
import { now, soon } from '../../host/real-timers';
import { shared } from '../../host/shared';
import { traceSetters } from '../../host/pending/timer-setter';
import type { TimerWork, Work } from '../../host/pending/work';
import { LEAST_HOLD_MS, firstRow, rowOf, type ProcessState } from '../../host/pending/status';

/** Callbacks that follow each other turn by turn, as messages do, with nothing seen pending. */
const unbroken = shared('unbrokenChain', () => ({ chain: new Chain() }));

export interface Survey {
  readonly state: ProcessState;
  /** The real timers that hold the clock. */
  readonly timers: readonly TimerWork[];
  /** Chains pay for the time that they hold the clock, so that an endless one runs out. */
  charge(ms: number): void;
}

export function survey(pending: readonly Work[], hasJustRun: boolean, limit: number): Survey {
  const timers = pending.filter(
    (work): work is TimerWork => work.kind === 'timer' && rowOf(work, limit) !== 'quiet',
  );
  const chains = timers.map(({ chain }) => chain);
  const row = firstRow(pending, limit);
  if (!hasJustRun) unbroken.chain = new Chain();
  const isExplained = row === 'running' || row === 'owed';
  const isUnbroken = hasJustRun && !isExplained && unbroken.chain.heldFor < limit;
  if (isUnbroken) chains.push(unbroken.chain);
  return {
    state: isUnbroken ? 'running' : row,
    timers,
    charge: (ms) => Chain.charge(chains, ms, limit),
  };
}

/** React Native's frames are 0 ms timers. More than this many in a row are taken for an animation. */
const MOST_TIMERS_IN_A_ROW = 30;

/** Under jsdom, React renders in 0 ms timers too. */
const REACT_SCHEDULER = /[\\/]node_modules[\\/]scheduler[\\/]/;

function mayBeFrame(work: Work): work is TimerWork {
  return (
    work.kind === 'timer' && !work.isImmediate && !REACT_SCHEDULER.test(work.setter?.file ?? '')
  );
}

/** Calls back once the process has stopped running, or is running an animation. */
export function whenStopped(end: (isAnimating: boolean) => void): Cancel {
  let cancel: Cancel = ignore;
  const stopTracing = traceSetters();
  let timersInARow = 0;
  let latestTimer: object | undefined;
  function check(): void {
    const start = now();
    const { callbacks } = activity;
    cancel = soon(() => {
      const running = activity.read().filter((work) => work.state === 'running');
      const hasJustRun = activity.callbacks !== callbacks;
      const { state, charge } = survey(running, hasJustRun, LEAST_HOLD_MS);
      charge(now() - start);
      const timers = running.filter(mayBeFrame).map((work) => work.identity);
      if (timers.length > 0 && !timers.some((timer) => timer === latestTimer)) {
        timersInARow++;
        latestTimer = timers.at(-1);
      }
      if (state !== 'running') end(false);
      else if (timersInARow > MOST_TIMERS_IN_A_ROW) end(true);
      else check();
    });
  }
  check();
  return () => {
    cancel();
    stopTracing();
  };
}
