import type { ProcessMs } from './time';

/** Undoes whatever was scheduled. Safe to call twice, or after the callback has run. */
export type Cancel = () => void;

/** The gap between two attempts. */
export interface Pause {
  /** The length that was asked for. */
  ms: number;
  /** End early once something may have changed. */
  eager: boolean;
  /** Set while a passing callback must hold: the elapsed time at which it has held long enough. */
  holdUntil?: number;
  /** For how long the process is left to its own work, however short the pause. */
  rest?: ProcessMs;
}

/** When one wait gives up. */
export interface Deadline {
  /** Set once the attempt in flight has been given time past the deadline, and so is the last. */
  readonly isInOvertime: boolean;
  hasPassed(): boolean;
  /** Keeps time running during async work, and calls back when that is to be given up on. */
  watch(giveUp: () => void): Cancel;
  beginAttempt(): void;
  endAttempt(): void;
  /** Whether the attempt in flight has had less time than an earlier one needed. */
  isAttemptYoung(): boolean;
}

/** Time as one wait sees it: fake time under fake timers, else process time. Callbacks never run synchronously. */
export interface Clock {
  readonly deadline: Deadline;
  /** Milliseconds since the wait began. */
  elapsed(): number;
  /** Whether the `holdUntil` of the last pause has come, and each timer before it has run. */
  hasHeld(holdUntil: number): boolean;
  /** The deadline cuts the pause short. */
  sleep(pause: Pause, wake: () => void): Cancel;
  /** Calls back after one turn of the event loop, timers included. */
  turn(done: () => void): Cancel;
}
