// What the waits know of `skip-sleeps` and `steady-time`.
import type { WallMs } from '../core';
import { shared } from '../node/shared';

/** Asked when a limit on wall time is up. Gives what is granted on top, if anything. */
export type Extension = () => WallMs;

export interface SetupLine {
  readonly name: 'skip-sleeps' | 'steady-time';
  /** A wait has begun to let time pass, so there may be something new to skip. */
  onSleep(): void;
  /** Whether process time may part from wall time: no other clock is there, and no test has asked for real time. */
  isAloneInTime(): boolean;
  /** Runs a child that blocks the process. */
  aroundSyncChild(run: () => unknown): unknown;
  /** A limit on wall time begins. */
  onLimit(length: WallMs, isOver: () => boolean): Extension;
}

/** Where the line that is at work leaves itself for the waits to find. */
export const lineSlot = shared('setupLine', (): { line?: SetupLine } => ({}));
