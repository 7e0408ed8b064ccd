// What one wait asks of the fake clock: how far it may go, and when to wake the wait. Pure.
import type { Pause } from '../../core';

/** An eager wait may make an attempt after each of this many fake timers, and earns one more… */
const FREE_ATTEMPTS = 250;
/** …in this many fake ms. It also makes one this often, in real ms, while the clock stands still. */
const ATTEMPT_GAP_MS = 50;
/** With no timer to aim for, each jump is this share of the time gone by. */
const EMPTY_JUMP_SHARE = 0.25;

/** Why a wait lets time pass. Without a deadline, it goes on when the wait's time is up. */
export type Sleep =
  | { readonly kind: 'pause'; readonly pause: Pause; readonly hasDeadline: boolean }
  /** With a real limit, it is given up on in real time, wherever the fake clock stands. */
  | { readonly kind: 'asyncWork'; readonly hasDeadline: boolean; readonly hasRealLimit?: boolean }
  /** For an attempt in flight at the deadline. No fake time passes. */
  | { readonly kind: 'overtime'; readonly realMs: number }
  /** Until the process has stopped running. */
  | { readonly kind: 'settling' }
  /** For exactly this long. */
  | { readonly kind: 'advancing'; readonly ms: number }
  /** Until no work is owed, with no time passing. */
  | { readonly kind: 'finishing' }
  /** Until it is cancelled, with no time passing. Whatever is due runs, however long its chain. */
  | { readonly kind: 'flushing' };

/** One wait at one moment. Times are in fake ms unless they say otherwise. */
export interface WaitFacts {
  /** Unset while the wait's own code runs. */
  readonly sleep: Sleep | undefined;
  readonly elapsed: number;
  /** Until its timeout. Never negative. */
  readonly timeLeft: number;
  /** Its fake time is spent, and so is the real time that it gives to real work. */
  readonly isExpired: boolean;
  /** It is within its first `realTimeout`. */
  readonly isListening: boolean;
  readonly keepsRealPace: boolean;
  /** How long one piece of work may hold the clock, in real ms. */
  readonly holdLimit: number;
  readonly slept: number;
  readonly realSlept: number;
  /** How often the clock has woken it. */
  readonly wakings: number;
  /** Whether the clock has moved to a timer since it last did. */
  readonly hasTimerRun: boolean;
  /** Whether anything has run since its last attempt, and if its budget allows another yet. */
  readonly activity: 'none' | 'rationed' | 'affordable';
}

/** What the process has come to, in order. A wait that wakes at one moment would at a later one. */
const MOMENTS = ['running', 'stopped', 'owedNothing', 'beforeJump', 'never'] as const;
export type Moment = (typeof MOMENTS)[number];

export interface Needs {
  /** Its own code is running, so the clock must not move. */
  readonly holdsClock: boolean;
  /** The clock must not move, and is to run all that is due. */
  readonly flushes: boolean;
  readonly isListening: boolean;
  readonly keepsRealPace: boolean;
  /** Fake ms until it can end. Timers after that are nothing to it. */
  readonly timeLeft: number;
  /** What it waits for comes then, just as if a fake timer were due. */
  readonly endsOnTime: boolean;
  /** It can give up only once the fake clock has come to its deadline. */
  readonly needsDeadline: boolean;
  /** How many fake ms the clock may move in one go, for each kind of move. */
  readonly maxMove: { following: number; toTimer: number; withoutTimer: number };
  readonly wakeFrom: Moment;
}

export function wakesAt({ wakeFrom }: Needs, moment: Moment): boolean {
  return MOMENTS.indexOf(wakeFrom) <= MOMENTS.indexOf(moment);
}

export function needsOf(wait: WaitFacts): Needs {
  const { sleep } = wait;
  switch (sleep?.kind) {
    case undefined:
      return { ...upTo(wait.timeLeft, wait), holdsClock: true };
    case 'pause':
      return duringPause(wait, sleep.pause, sleep.hasDeadline);
    case 'asyncWork':
      if (!sleep.hasDeadline) return pastDeadline(wait);
      return {
        ...upTo(wait.timeLeft, wait),
        needsDeadline: wait.timeLeft < Infinity && !sleep.hasRealLimit,
        wakeFrom: wait.isExpired ? onceStopped(wait) : 'never',
      };
    case 'overtime':
      return { ...upTo(0, wait), wakeFrom: wait.realSlept >= sleep.realMs ? 'running' : 'never' };
    case 'settling':
      return { ...upTo(wait.timeLeft, wait), wakeFrom: 'stopped' };
    case 'advancing':
      return {
        ...upTo(Math.max(0, sleep.ms - wait.slept), wait),
        endsOnTime: true,
        wakeFrom: wait.slept >= sleep.ms ? 'running' : 'never',
      };
    case 'finishing':
      // Work that keeps showing signs of life, as a stream does, would hold it for ever.
      return {
        ...upTo(0, wait),
        wakeFrom: wait.realSlept >= wait.holdLimit ? 'running' : 'owedNothing',
      };
    case 'flushing':
      return { ...upTo(0, wait), flushes: true };
  }
}

/** The needs of a wait that lets the clock go this far, and need not be woken. */
function upTo(timeLeft: number, { isListening, keepsRealPace }: WaitFacts): Needs {
  return {
    holdsClock: false,
    flushes: false,
    isListening,
    keepsRealPace,
    timeLeft,
    endsOnTime: false,
    needsDeadline: timeLeft < Infinity,
    maxMove: { following: timeLeft, toTimer: timeLeft, withoutTimer: timeLeft },
    wakeFrom: 'never',
  };
}

/** Work that is never given up on may await a fake timer, which it must get, however late. */
function pastDeadline(wait: WaitFacts): Needs {
  const needs = upTo(wait.timeLeft, wait);
  return { ...needs, isListening: true, maxMove: { ...needs.maxMove, following: Infinity } };
}

/** At the real pace, as on real timers, an attempt does not wait for the process to stop. */
function onceStopped(wait: WaitFacts): Moment {
  return wait.keepsRealPace ? 'running' : 'stopped';
}

function duringPause(wait: WaitFacts, pause: Pause, hasDeadline: boolean): Needs {
  const { elapsed, slept, activity } = wait;
  const untilStable = Math.ceil((pause.holdUntil ?? Infinity) - elapsed);
  const timeLeft = Math.max(0, Math.min(wait.timeLeft, untilStable));
  const untilAttempt = Math.max(0, Math.max(1, Math.ceil(pause.ms)) - slept);
  const triesEachTimer = pause.eager && wait.wakings < FREE_ATTEMPTS + elapsed / ATTEMPT_GAP_MS;
  const emptyJump = pause.eager ? Math.ceil(elapsed * EMPTY_JUMP_SHARE) : 0;

  function wakeFrom(): Moment {
    if (pause.eager && activity === 'affordable') return 'running';
    // While the fake clock stands still, the wait keeps its cadence on the real one.
    const realGap = Math.max(pause.ms, wait.timeLeft > 0 ? ATTEMPT_GAP_MS : 1);
    if (slept === 0 && wait.realSlept >= realGap) return 'running';
    if (untilAttempt === 0 || (hasDeadline && wait.isExpired)) return onceStopped(wait);
    // It has come to the end of `stableFor`, or just now to that of its fake time.
    if (timeLeft === 0 && (slept > 0 || wait.timeLeft > 0)) return onceStopped(wait);
    if (!triesEachTimer && pause.holdUntil === undefined) return 'never';
    if (wait.hasTimerRun) return onceStopped(wait);
    return activity === 'none' ? 'never' : 'beforeJump';
  }

  return {
    ...upTo(timeLeft, wait),
    maxMove: {
      following: Math.min(untilAttempt, timeLeft),
      toTimer: triesEachTimer ? timeLeft : Math.min(untilAttempt, timeLeft),
      withoutTimer: Math.min(Math.max(untilAttempt, emptyJump), timeLeft),
    },
    wakeFrom: wakeFrom(),
  };
}
