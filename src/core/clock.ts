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
}

/** Time as one wait sees it. Callbacks never run synchronously. */
export interface Clock {
  /** Milliseconds since the wait began. */
  elapsed(): number;
  /** Whether the wait's time is up. */
  expired(): boolean;
  /** The deadline cuts the pause short. */
  sleep(pause: Pause, wake: () => void): Cancel;
  /** Keeps time running during async work, and calls back one turn after it is up. */
  watchDeadline(giveUp: () => void): Cancel;
  /** Calls back after one turn of the event loop, timers included. */
  turn(done: () => void): Cancel;
}
