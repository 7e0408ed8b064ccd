// The left half of the table in docs/fake-timers.md: what the process is doing.
import type { Cancel } from '../core';
import { activity } from '../host/activity';
import { Chain } from '../host/hold';
import { now, soon } from '../host/real-timers';
import { shared } from '../host/shared';
import type { Work } from '../host/work';

const ROWS = ['running', 'owed', 'listening', 'quiet'] as const;
export type ProcessState = (typeof ROWS)[number];

/** The least real time for which a piece of work may hold the fake clock. */
export const LEAST_HOLD_MS = 1000;

/** Callbacks that follow each other turn by turn, as messages do, with nothing seen pending. */
const unbroken = shared('unbrokenChain', () => ({ chain: new Chain() }));

/** What one piece of work counts as, given that none holds the clock for more than `limit` ms. */
function stateOf(work: Work, limit: number): ProcessState {
  if (work.kind === 'timer') {
    if (work.chain.heldFor >= limit || (work.due?.at ?? 0) - now() > limit) return 'quiet';
    return work.due ? 'owed' : 'running';
  }
  if (work.isOwed && work.silentFor < limit) return 'owed';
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
  const chains = new Set(timers.flatMap((work) => (work.kind === 'timer' ? work.chain : [])));
  let state = ROWS.find((row) => states.includes(row)) ?? 'quiet';
  if (!hasJustRun) unbroken.chain = new Chain();
  else if (state !== 'running' && state !== 'owed' && unbroken.chain.heldFor < limit) {
    state = 'running';
    chains.add(unbroken.chain);
  }
  // Chains pay for the time that they hold the clock, so that an endless one runs out.
  return { state, timers, charge: (ms) => chains.forEach((chain) => chain.charge(ms, limit)) };
}

/** The work that may yet end in time for a wait which is `age` real ms old and has `left` more. */
export function mayEndInTime(age: number, left: number, limit: number, listens: boolean): Work[] {
  return activity.pending().filter((work) => {
    if (work.kind === 'timer' && work.due) return work.due.at - now() <= left;
    const state = stateOf(work, limit);
    if (state === 'running' || state === 'owed') return true;
    if (work.kind === 'timer') return false;
    const wasOwed = work.isOwed && work.silentFor - age < limit;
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
      const running = activity.pending().filter((work) => work.kind === 'timer' && !work.due);
      const hasJustRun = activity.callbacks !== callbacks;
      const { state, charge } = survey(running, hasJustRun, LEAST_HOLD_MS);
      charge(now() - start);
      if (state === 'running' && (hasJustRun || !orIdle)) check();
      else end();
    });
  })();
  return () => cancel();
}
