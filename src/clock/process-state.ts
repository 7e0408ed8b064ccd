// The left half of the table in docs/fake-timers.md: what the process is doing.
import type { Cancel } from '../core';
import { activity } from '../host/activity';
import { now, soon } from '../host/real-timers';
import { shared } from '../host/shared';
import type { Chain, Work } from '../host/work';

const ROWS = ['running', 'owed', 'listening', 'quiet'] as const;
export type ProcessState = (typeof ROWS)[number];

/** The least real time for which a piece of work may hold the fake clock. */
export const LEAST_HOLD_MS = 1000;

/** Callbacks that follow each other turn by turn, as messages do, with nothing seen pending. */
const unbroken = shared('unbroken', (): Chain => ({ heldFor: 0 }));

/** What one piece of work counts as, given that none holds the clock for more than `limit` ms. */
function stateOf(work: Work, limit: number): ProcessState {
  const state = work.state();
  if (state === 'idle' || state === 'over') return 'quiet';
  if (work.kind === 'timer') {
    return work.chain!.heldFor >= limit || (work.dueAt ?? 0) - now() > limit ? 'quiet' : state;
  }
  if (state !== 'owed' || now() - (work.aliveAt ?? now()) < limit) return state;
  return work.kind === 'request' ? 'quiet' : 'listening';
}

/** Finds the first row that holds, and the real timers among the reasons. */
export function survey(
  pending: Work[],
  hasJustRun: boolean,
  limit: number,
): { state: ProcessState; timers: Work[]; charge(ms: number): void } {
  const states = pending.map((work) => stateOf(work, limit));
  const timers = pending.filter((work, n) => work.kind === 'timer' && states[n] !== 'quiet');
  const chains = new Set(timers.map((work) => work.chain!));
  let state = ROWS.find((row) => states.includes(row)) ?? 'quiet';
  if (!hasJustRun) unbroken.heldFor = 0;
  else if (state !== 'running' && state !== 'owed' && unbroken.heldFor < limit) {
    state = 'running';
    chains.add(unbroken);
  }
  // Chains pay for the time that they hold the clock, so that an endless one runs out.
  const charge = (ms: number): void =>
    chains.forEach((chain) => (chain.isEndless = (chain.heldFor += ms) >= limit));
  return { state, timers, charge };
}

/** The work that may yet end in time for a wait which began at `start` and has `left` real ms. */
export function mayEndInTime(start: number, left: number, limit: number, listens: boolean): Work[] {
  return activity.pending().filter((work) => {
    if (work.dueAt !== undefined) return work.dueAt - now() <= left;
    const state = stateOf(work, limit);
    if (state === 'running' || state === 'owed') return true;
    const wasOwed = work.state() === 'owed' && work.aliveAt! > start - limit;
    return (wasOwed && work.kind !== 'child') || (listens && state === 'listening');
  });
}

/** Whether a real immediate or 0 ms timer is pending, other than one of an endless chain. */
export function isRunning(): boolean {
  return activity.pending().some((work) => stateOf(work, LEAST_HOLD_MS) === 'running');
}

/** Calls back once the process has stopped running or, if `orIdle`, only waits for 0 ms timers. */
export function whenStopped(end: () => void, { orIdle = false } = {}): Cancel {
  let cancel: Cancel;
  (function check() {
    const [start, { callbacks }] = [now(), activity];
    cancel = soon(() => {
      const running = activity.pending().filter((work) => work.state() === 'running');
      const hasJustRun = activity.callbacks !== callbacks;
      const { state, charge } = survey(running, hasJustRun, LEAST_HOLD_MS);
      charge(now() - start);
      if (state === 'running' && (hasJustRun || !orIdle)) check();
      else end();
    });
  })();
  return () => cancel();
}
