// The owner of process time. Real timers go by it, and under a setup line so does every clock.
import type { ProcessMs, WallMs } from '../core';
import { OwnMath, OwnSet } from '../node/realm';
import { shared } from '../node/shared';
import { wallNow } from '../node/wall-time';

/** Process time runs evenly from the start of one stretch to that of the next. */
interface Stretch {
  readonly start: WallMs;
  /** How far it was then ahead of wall time. */
  readonly lead: number;
  /** The process ms that pass in one of the wall's. */
  readonly pace: number;
}

function leadIn({ start, lead, pace }: Stretch, moment: WallMs): number {
  return lead + (pace - 1) * (moment - start);
}

/** It is wall time until it is changed here. */
export class ProcessTime {
  private readonly listeners = new OwnSet<() => void>();
  private current: Stretch = { start: 0, lead: 0, pace: 1 };
  private readonly stretches = [this.current];
  private skippedInAll = 0;

  constructor(private readonly wallNow: () => WallMs) {}

  get skipped(): ProcessMs {
    return this.skippedInAll;
  }

  get pace(): number {
    return this.current.pace;
  }

  now(): ProcessMs {
    const moment = this.wallNow();
    return moment + leadIn(this.current, moment);
  }

  since(start: ProcessMs): ProcessMs {
    return this.now() - start;
  }

  /** How far it is ahead of wall time. After a slow pace, that may be negative. */
  lead(): number {
    return leadIn(this.current, this.wallNow());
  }

  /** The same at an earlier moment, for a stamp from a clock that may be up to `lag` behind. */
  leadAt(moment: WallMs, lag: WallMs = 0): number {
    const past = OwnMath.min(moment, this.wallNow());
    return leadIn(this.stretchAt(past + lag), past);
  }

  /** Tells of each skip and each new pace. That may be in the hook. */
  onChange(listener: () => void): void {
    this.listeners.add(listener);
  }

  skip(ms: ProcessMs): void {
    if (ms <= 0) return;
    this.skippedInAll += ms;
    this.begin(ms, this.pace);
  }

  /** Counts in full some wall time that has passed at a slow pace. That is no skip. */
  makeUp(ms: WallMs): void {
    if (this.pace < 1) this.begin(ms * (1 - this.pace), this.pace);
  }

  setPace(pace: number): void {
    if (pace !== this.pace) this.begin(0, pace);
  }

  private begin(jump: ProcessMs, pace: number): void {
    const start = this.wallNow();
    this.current = { start, lead: leadIn(this.current, start) + jump, pace };
    this.stretches[this.stretches.length] = this.current;
    this.listeners.forEach((listener) => listener());
  }

  private stretchAt(moment: WallMs): Stretch {
    let low = 0;
    let high = this.stretches.length - 1;
    while (low < high) {
      const middle = OwnMath.ceil((low + high) / 2);
      if ((this.stretches[middle] as Stretch).start <= moment) low = middle;
      else high = middle - 1;
    }
    return this.stretches[low] as Stretch;
  }
}

export const processTime: ProcessTime = shared(
  'timeOfProcess',
  () => new ProcessTime(() => wallNow()),
);
