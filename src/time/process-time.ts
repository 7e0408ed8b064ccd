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
  private askedPace = 1;
  private mostLag = Infinity;
  /** The lead at which the lag has come to its limit. */
  private leastLead = -Infinity;

  constructor(private readonly wallNow: () => WallMs) {}

  get skipped(): ProcessMs {
    return this.skippedInAll;
  }

  get pace(): number {
    return this.currentAt(this.wallNow()).pace;
  }

  now(): ProcessMs {
    const moment = this.wallNow();
    return moment + leadIn(this.currentAt(moment), moment);
  }

  since(start: ProcessMs): ProcessMs {
    return this.now() - start;
  }

  /** How far it is ahead of wall time. After a slow pace, that may be negative. */
  lead(): number {
    const moment = this.wallNow();
    return leadIn(this.currentAt(moment), moment);
  }

  /** The same at an earlier moment, for a stamp from a clock that may be up to `lag` behind. */
  leadAt(moment: WallMs, lag: WallMs = 0): number {
    const present = this.wallNow();
    this.currentAt(present);
    const past = OwnMath.min(moment, present);
    return leadIn(this.stretchAt(past + lag), past);
  }

  /** Tells of each skip and each new pace. That may be in the hook. */
  onChange(listener: () => void): void {
    this.listeners.add(listener);
  }

  skip(ms: ProcessMs): void {
    if (ms <= 0) return;
    this.skippedInAll += ms;
    this.begin(ms);
  }

  /** Moves it on for wall time that has passed at a slow pace. That is no skip. */
  catchUp(ms: ProcessMs): void {
    this.begin(ms);
  }

  /** Counts in full some wall time that has just passed. */
  makeUp(ms: WallMs): void {
    if (this.pace < 1) this.catchUp(ms * (1 - this.pace));
  }

  /** A slow one holds only for as long as the lag is within its limit. */
  setPace(pace: number): void {
    if (pace === this.askedPace) return;
    this.askedPace = pace;
    this.begin(0);
  }

  /** From now on, it falls at most this far behind wall time. A skip makes up for lag, but saves up none. */
  limitLag(ms: number): void {
    this.mostLag = ms;
    this.leastLead = -Infinity;
    this.begin(0);
  }

  /** A slow stretch ends by itself, also in the middle of a loop that lets nothing else run. */
  private currentAt(moment: WallMs): Stretch {
    const { start, lead, pace } = this.current;
    if (pace < 1 && leadIn(this.current, moment) < this.leastLead) {
      const reachedAt = start + (lead - this.leastLead) / (1 - pace);
      this.add({ start: reachedAt, lead: this.leastLead, pace: 1 });
    }
    return this.current;
  }

  private begin(jump: ProcessMs): void {
    const start = this.wallNow();
    const lead = leadIn(this.currentAt(start), start) + jump;
    this.leastLead = OwnMath.max(this.leastLead, lead - this.mostLag);
    const pace = lead > this.leastLead ? this.askedPace : 1;
    if (jump !== 0 || pace !== this.current.pace) this.add({ start, lead, pace });
  }

  private add(stretch: Stretch): void {
    this.current = stretch;
    this.stretches[this.stretches.length] = stretch;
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
