// Reads the process's state, and charges chains for the time that they hold the clock.
import { ignore, type Cancel } from '../core';
import { activity } from '../host/activity';
import { Chain } from '../host/hold';
import { now, soon } from '../host/real-timers';
import { shared } from '../host/shared';
import type { TimerWork, Work } from '../host/work';
import { LEAST_HOLD_MS, firstRow, rowOf, type ProcessState } from './process-state';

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

/** Calls back once the process has stopped running. */
export function whenStopped(end: () => void): Cancel {
  let cancel: Cancel = ignore;
  function check(): void {
    const start = now();
    const { callbacks } = activity;
    cancel = soon(() => {
      const running = activity.read().filter((work) => work.state === 'running');
      const hasJustRun = activity.callbacks !== callbacks;
      const { state, charge } = survey(running, hasJustRun, LEAST_HOLD_MS);
      charge(now() - start);
      if (state === 'running') check();
      else end();
    });
  }
  check();
  return () => cancel();
}
