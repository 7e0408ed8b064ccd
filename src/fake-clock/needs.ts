// What one wait needs of the fake clock: how far it may go, and when to wake the wait. Pure.
import type { FakeMs, Pause, WallMs } from '../core';
import { OwnMath } from '../node/realm';
import type { Horizon } from './horizon';

/** An eager wait makes an attempt after each of this many fake timers. That covers most tests, and bounds the cost of an hour of ticks. */
const FREE_ATTEMPTS = 250;
/** It earns one more in this much fake time, and makes one this often while the clock stands still: the default interval. */
const ATTEMPT_GAP_MS = 50;
/** With no timer to aim for, each jump is this share of the time gone by. An hour then takes some 50 attempts. */
const EMPTY_JUMP_SHARE = 0.25;

/** One wait at one moment. */
export interface WaitFacts {
  readonly elapsed: FakeMs;
  /** Until its timeout. Never negative. */
  readonly timeLeft: FakeMs;
  /** Its fake time is spent, and so is the wall time that it gives to real work. */
  readonly isExpired: boolean;
  /** It is within its first `realTimeout`. */
  readonly isListening: boolean;
  readonly keepsRealPace: boolean;
  /** Its `realTimeout`, or its `timeout` if that is lower. */
  readonly listeningTime: WallMs;
  readonly slept: FakeMs;
  /** It is 0 for as long as the wait rests after an attempt that blocked the process. */
  readonly wallSlept: WallMs;
  /** How often the clock has woken it. */
  readonly wakings: number;
  /** Whether the clock has moved to a timer since it last did. */
  readonly hasTimerRun: boolean;
  /** The last timer to run since then was one that its own attempts keep setting. */
  readonly isAfterOwnTimer: boolean;
  /** Whether anything has run since its last attempt, and if its budget allows another yet. */
  readonly activity: 'none' | 'rationed' | 'affordable';
}

/** What the process has come to, in order. A wait that wakes at one moment would at a later one. */
const MOMENTS = ['running', 'stopped', 'beforeJump', 'never'] as const;
export type Moment = (typeof MOMENTS)[number];

/** What a wait lets the clock do. */
export type Mode =
  /** Nothing, as the wait's own code is running. */
  | 'hold'
  /** Run what is due, but not move. */
  | 'freeze'
  /** The same, however long the chain of what is due. */
  | 'flush'
  | 'move';

export interface Needs extends Horizon {
  readonly mode: Mode;
  /** It does not listen to work that has been silent for this long. */
  readonly listensUpToSilence: WallMs;
  readonly keepsRealPace: boolean;
  /** How far the clock may move in one go, for each kind of move. */
  readonly maxMove: { following: FakeMs; toTimer: FakeMs; withoutTimer: FakeMs };
  readonly wakeFrom: Moment;
}

export function wakesAt({ wakeFrom }: Needs, moment: Moment): boolean {
  return MOMENTS.indexOf(wakeFrom) <= MOMENTS.indexOf(moment);
}

/** The needs of a wait that lets the clock go this far, and need not be woken. */
export function upTo(timeLeft: FakeMs, { isListening, keepsRealPace }: WaitFacts): Needs {
  return {
    mode: 'move',
    isListening,
    listensUpToSilence: Infinity,
    keepsRealPace,
    timeLeft,
    endsOnTime: false,
    needsDeadline: timeLeft < Infinity,
    maxMove: { following: timeLeft, toTimer: timeLeft, withoutTimer: timeLeft },
    wakeFrom: 'never',
  };
}

/** The needs of a wait whose own code is running. */
export function whileAwake(wait: WaitFacts): Needs {
  return { ...upTo(wait.timeLeft, wait), mode: 'hold' };
}

/** At the wall's pace, as on real timers, an attempt does not wait for the process to stop. */
export function onceStopped(wait: WaitFacts): Moment {
  return wait.keepsRealPace ? 'running' : 'stopped';
}

/** Until the wait's timeout or the end of `stableFor`, on whichever clock it is. */
export function timeLeftIn(pause: Pause, wait: { elapsed: number; timeLeft: number }): number {
  const untilStable = OwnMath.ceil((pause.holdUntil ?? Infinity) - wait.elapsed);
  return OwnMath.max(0, OwnMath.min(wait.timeLeft, untilStable));
}

export function duringPause(wait: WaitFacts, pause: Pause, hasDeadline: boolean): Needs {
  const { elapsed, slept } = wait;
  // What its own timer sets off is no news. It tries at the next timer, or when its age has doubled.
  const activity = wait.isAfterOwnTimer ? 'none' : wait.activity;
  const length =
    wait.isAfterOwnTimer && pause.eager ? OwnMath.max(pause.ms, elapsed - slept) : pause.ms;
  const timeLeft = timeLeftIn(pause, wait);
  const untilAttempt = OwnMath.max(0, OwnMath.max(1, OwnMath.ceil(length)) - slept);
  const triesEachTimer = pause.eager && wait.wakings < FREE_ATTEMPTS + elapsed / ATTEMPT_GAP_MS;
  const emptyJump = pause.eager ? OwnMath.ceil(elapsed * EMPTY_JUMP_SHARE) : 0;

  function wakeFrom(): Moment {
    if (pause.eager && activity === 'affordable') return 'running';
    // While the fake clock stands still, the wait keeps its cadence in wall time.
    const wallGap = OwnMath.max(pause.ms, wait.timeLeft > 0 ? ATTEMPT_GAP_MS : 1);
    if (slept === 0 && wait.wallSlept >= wallGap) return 'running';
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
      following: OwnMath.min(untilAttempt, timeLeft),
      toTimer: triesEachTimer ? timeLeft : OwnMath.min(untilAttempt, timeLeft),
      withoutTimer: OwnMath.min(OwnMath.max(untilAttempt, emptyJump), timeLeft),
    },
    wakeFrom: wakeFrom(),
  };
}
