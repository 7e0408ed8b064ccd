// Gives the real event loop one turn at a time, and times those turns.
import { ignore, type Cancel } from '../../core';
import { activity } from '../../host/pending/activity';
import { after, now, soon } from '../../host/real-timers';

/** Real time beyond this in one turn is a stall, such as a breakpoint. */
const LONGEST_TURN_MS = 20;

/** Starts a turn that ends at a moment of the caller's choice, but no sooner than a short one. */
export type OwnTurn = (end: () => void) => Cancel;

/** A short turn is one immediate. A long one lasts a millisecond, or until something has run. */
export type TurnLength = 'short' | 'long' | OwnTurn;

export interface Turn {
  /** Its real ms, up to a stall. */
  readonly ms: number;
  readonly stall: number;
  /** Whether a real callback of the program's ran in it. */
  readonly hasCallbackRun: boolean;
}

export class Turns {
  /** The sum of all turns, without stalls. It changes only as a turn ends. */
  realTime = 0;
  /** Each turn begins where this one ended, so that no time is lost between two. */
  latest: Turn = { ms: 0, stall: 0, hasCallbackRun: false };
  private latestEnd = now();
  /** Ends the turn under way. Unset once closed, after which no turn schedules anything. */
  private interrupt?: () => void = ignore;

  /** Lets the event loop run. */
  take(length: TurnLength, done: () => void): void {
    if (!this.interrupt) return done();
    const { callbacks } = activity;
    const end = (): void => {
      cancel();
      this.interrupt = ignore;
      this.record(activity.callbacks !== callbacks);
      done();
    };
    const start = typeof length === 'function' ? length : { short: soon, long: rest }[length];
    const cancel = start(end);
    this.interrupt = end;
  }

  close(): void {
    this.interrupt?.();
    this.interrupt = undefined;
  }

  private record(hasCallbackRun: boolean): void {
    const time = now();
    const ms = Math.min(time - this.latestEnd, LONGEST_TURN_MS);
    this.latest = { ms, stall: time - this.latestEnd - ms, hasCallbackRun };
    this.latestEnd = time;
    this.realTime += ms;
  }
}

function rest(end: () => void): Cancel {
  const stopTimer = after(1, end);
  const stopWatching = activity.watch(end);
  return () => {
    stopTimer();
    stopWatching();
  };
}
