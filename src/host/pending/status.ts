// The left half of the table in docs/fake-timers.md: which row a piece of work belongs to. Pure.
import type { Work } from './work';

const ROWS = ['running', 'owed', 'listening', 'quiet'] as const;
export type ProcessState = (typeof ROWS)[number];

/** The least real time for which a piece of work may hold the fake clock. */
export const LEAST_HOLD_MS = 1000;

/** What one piece of work counts as, given that none holds the clock for more than `limit` ms. */
export function rowOf(work: Work, limit: number): ProcessState {
  if (work.state === 'idle') return 'quiet';
  if (work.kind === 'timer') {
    return work.chain.heldFor >= limit || (work.dueIn ?? 0) > limit ? 'quiet' : work.state;
  }
  if (work.silentFor < limit) return work.state;
  // A request that is overdue may never call back. A socket or a child can still send something.
  return work.kind === 'request' ? 'quiet' : 'listening';
}

export function firstRow(pending: readonly Work[], limit: number): ProcessState {
  const rows = pending.map((work) => rowOf(work, limit));
  return ROWS.find((row) => rows.includes(row)) ?? 'quiet';
}

/** Whether it keeps the process from being idle, for a wait that is `age` real ms old. */
export function keepsBusy(work: Work, age: number): boolean {
  if (work.state !== 'owed') return work.state === 'running';
  // A timer that is due runs within a turn of the event loop.
  if (work.kind === 'timer') return false;
  if (work.doubt === 'mayHaveEnded') return work.silentFor < LEAST_HOLD_MS;
  if (work.doubt === 'mayNeverAnswer') return work.silentFor - age < LEAST_HOLD_MS;
  return true;
}

/** A wait whose fake time is spent. Times are in real ms. */
export interface SpentWait {
  readonly age: number;
  readonly timeLeft: number;
  readonly holdLimit: number;
  /** Whether it minds what may come unasked. */
  readonly listens: boolean;
}

/** Whether the wait should go on for the sake of this work. */
export function mayEndInTime(work: Work, wait: SpentWait): boolean {
  const row = rowOf(work, wait.holdLimit);
  if (work.kind === 'timer') {
    return work.state === 'owed' ? (work.dueIn ?? 0) <= wait.timeLeft : row === 'running';
  }
  if (row === 'owed' || (row === 'listening' && wait.listens)) return true;
  // A slow reply that was owed during this wait may still come. A child may well be a server.
  const wasOwed = work.state === 'owed' && work.silentFor - wait.age < wait.holdLimit;
  return wasOwed && work.kind !== 'child';
}
