// The one rule for what a piece of work counts as, and how patient each of its users is. Pure.
// docs/fake-timers.md has the same table in words.
import type { WallMs } from '../core';
import { ownArray } from '../node/realm';
import type { GuessedWork, Work } from './resources/work';
import { TAIL_MS } from './sockets/traffic';

/** From the busiest. `listening` work is not pending, but may still push something. */
const STATUSES = ownArray(['running', 'pending', 'listening', 'idle'] as const);
export type Status = (typeof STATUSES)[number];

/** The least time for which silent work stays pending. Even on a loaded machine, local work answers sooner. */
export const LEAST_PATIENCE_MS = 1000;

/** The limits at which work stops being pending. */
export interface Patience {
  /** The silence of known work, whose end may have gone unseen. */
  readonly known: WallMs;
  /** The silence of guessed work, by what it is expecting. */
  readonly guessed: Readonly<Record<GuessedWork['expecting'], WallMs>>;
  /** The time for which a chain has been waited for, while it is running, and while on a timer. */
  readonly chain: { readonly running: WallMs; readonly scheduled: WallMs };
  /** How far off a real timer is. */
  readonly timerDueIn: number;
}

export function statusOf(work: Work, patience: Patience): Status {
  if (work.kind === 'timer') {
    if (work.state === 'background') return 'idle';
    if (work.chain.waitedFor >= patience.chain[work.state]) return 'idle';
    if (work.state === 'running') return 'running';
    return (work.dueIn ?? 0) <= patience.timerDueIn ? 'pending' : 'idle';
  }
  const limit = work.kind === 'known' ? patience.known : patience.guessed[work.expecting];
  if (work.silentFor < limit) return 'pending';
  return work.canPush ? 'listening' : 'idle';
}

/** Whether nothing is expected of it, however patient a wait may be. */
export function isInBackground(work: Work): boolean {
  if (work.kind === 'timer') return work.state === 'background';
  if (work.kind === 'known' || work.canPush) return false;
  if (work.expecting === 'tail') return work.silentFor >= TAIL_MS;
  return work.expecting === 'nothing' || work.expecting === 'program';
}

export function busiest(statuses: readonly Status[]): Status {
  return STATUSES.find((status) => statuses.includes(status)) ?? 'idle';
}

export function isAtLeast(status: Status, least: Status): boolean {
  return STATUSES.indexOf(status) <= STATUSES.indexOf(least);
}

/** The same `limit` for everything: that of the fake clock, and of a wait that has passed. */
export function patienceUpTo(limit: WallMs): Patience {
  return {
    known: limit,
    guessed: { reply: limit, more: limit, exit: limit, tail: TAIL_MS, program: 0, nothing: 0 },
    chain: { running: limit, scheduled: limit },
    timerDueIn: limit,
  };
}

/** That of skipping a sleep, for which waiting is always right, and only slower. */
export const PATIENCE_TO_SKIP: Patience = {
  known: Infinity,
  guessed: {
    reply: Infinity,
    more: LEAST_PATIENCE_MS,
    exit: Infinity,
    tail: TAIL_MS,
    program: 0,
    nothing: 0,
  },
  chain: { running: Infinity, scheduled: Infinity },
  timerDueIn: Infinity,
};

/**
 * That of a wait whose fake time is spent, `age` after it began. What was pending at any time since
 * may still come, but for the exit of a child, which may well be a server.
 */
export function patienceToGiveUp(limit: number, age: number, timeLeft: number): Patience {
  const longer = limit + age;
  return {
    known: longer,
    guessed: { reply: longer, more: longer, exit: limit, tail: TAIL_MS, program: 0, nothing: 0 },
    chain: { running: limit, scheduled: Infinity },
    timerDueIn: timeLeft,
  };
}

/**
 * That of `waitForIdle`, `age` after it began. Without `maxSilence`, it takes a request that was a
 * second old by then for one that needs no reply, as to a log server.
 */
export function patienceToBeIdle(age: WallMs, maxSilence: WallMs | undefined): Patience {
  return {
    known: Infinity,
    guessed: {
      reply: maxSilence ?? LEAST_PATIENCE_MS + age,
      more: maxSilence ?? LEAST_PATIENCE_MS,
      exit: maxSilence ?? Infinity,
      tail: Math.min(TAIL_MS, maxSilence ?? Infinity),
      program: 0,
      nothing: 0,
    },
    chain: { running: Infinity, scheduled: Infinity },
    // One that is due runs within a turn of the event loop.
    timerDueIn: -Infinity,
  };
}
