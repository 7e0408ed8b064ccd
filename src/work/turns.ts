// Gives the real event loop one turn at a time, and times those turns.
import { ignore, type Cancel, type WallMs } from '../core';
import { OwnMath } from '../node/realm';
import { after, wallNow, soon } from '../node/wall-time';
import { activity } from './activity';

/** Time beyond this in one turn is a stall, such as a breakpoint. It is above the 15.6 ms of a sleep on Windows. */
const LONGEST_TURN_MS = 20;

/** Starts a turn, and says when it ends. */
export type TurnLength = (end: () => void) => Cancel;

/** One immediate. */
export const shortTurn: TurnLength = (end) => soon(end);

/** A millisecond, or until something has run. */
export const longTurn: TurnLength = (end) => {
  const stopTimer = after(1, end);
  const stopWatching = activity.watch(end);
  return () => {
    stopTimer();
    stopWatching();
  };
};

export interface Turn {
  /** Up to a stall. */
  readonly ms: WallMs;
  readonly stall: WallMs;
  /** Whether a real callback of the program's ran in it. */
  readonly hasCallbackRun: boolean;
}

export class Turns {
  /** The sum of all turns, without stalls. It changes only as a turn ends. */
  total: WallMs = 0;
  /** Each turn begins where this one ended, so that no time is lost between two. */
  latest: Turn = { ms: 0, stall: 0, hasCallbackRun: false };
  private latestEnd = wallNow();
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
    const cancel = length(end);
    this.interrupt = end;
  }

  close(): void {
    this.interrupt?.();
    this.interrupt = undefined;
  }

  private record(hasCallbackRun: boolean): void {
    const time = wallNow();
    const ms = OwnMath.min(time - this.latestEnd, LONGEST_TURN_MS);
    this.latest = { ms, stall: time - this.latestEnd - ms, hasCallbackRun };
    this.latestEnd = time;
    this.total += ms;
  }
}
