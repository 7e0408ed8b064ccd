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
  /** The real ms for which the process is left to its own work, however short the pause. */
  rest?: number;
}

/** A length of time on a wait's clock, which may be fake, and on the real one. */
export interface Span {
  readonly ms: number;
  readonly realMs: number;
}

/** Time as one wait sees it. Callbacks never run synchronously. */
export interface Clock {
  /** Milliseconds since the wait began. */
  elapsed(): number;
  /** The same in real time. */
  realElapsed(): number;
  /** Whether the wait's time is up. */
  expired(): boolean;
  /** Whether the `holdUntil` of the last pause has come, and each timer before it has run. */
  hasHeld(holdUntil: number): boolean;
  /** The deadline cuts the pause short. */
  sleep(pause: Pause, wake: () => void): Cancel;
  /** Keeps time running during async work, and calls back one turn after it is up. */
  watchDeadline(giveUp: () => void): Cancel;
  /** Calls back after `realMs`. Meanwhile a fake clock runs what is due, and does not move. */
  overtime(realMs: number, giveUp: () => void): Cancel;
  /** Calls back after one turn of the event loop, timers included. */
  turn(done: () => void): Cancel;
}
