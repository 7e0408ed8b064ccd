// The owner of the process's time. Timers go by it, and under `skip-sleeps` so does every clock.
import { now as realNow } from '../real-timers';
import { shared } from '../shared';

/** Time runs evenly from the start of one stretch to that of the next. */
interface Stretch {
  readonly realStart: number;
  /** How far the time was then ahead of the real one. */
  readonly lead: number;
  /** The ms that pass in a real one. */
  readonly pace: number;
}

function leadIn({ realStart, lead, pace }: Stretch, realTime: number): number {
  return lead + (pace - 1) * (realTime - realStart);
}

/** In ms, from the origin of `performance.now()`. It is the real time until it is changed here. */
export class ProcessTime {
  /** Is told of each change. That may be in the hook. */
  onChange?: () => void;
  private current: Stretch = { realStart: 0, lead: 0, pace: 1 };
  private readonly stretches = [this.current];
  private skippedInAll = 0;

  constructor(private readonly realNow: () => number) {}

  get skipped(): number {
    return this.skippedInAll;
  }

  get pace(): number {
    return this.current.pace;
  }

  now(): number {
    const realTime = this.realNow();
    return realTime + leadIn(this.current, realTime);
  }

  /** How far the time is ahead of the real one. After a slow pace, that may be negative. */
  lead(): number {
    return leadIn(this.current, this.realNow());
  }

  /** The same at an earlier moment, for a stamp from a real clock that may be up to `lag` ms behind. */
  leadAt(realTime: number, lag = 0): number {
    const past = Math.min(realTime, this.realNow());
    return leadIn(this.stretchAt(past + lag), past);
  }

  skip(ms: number): void {
    if (ms <= 0) return;
    this.skippedInAll += ms;
    this.begin(ms, this.pace);
  }

  /** Counts in full some real ms that have passed at a slow pace. That is no skip. */
  makeUp(realMs: number): void {
    if (this.pace < 1) this.begin(realMs * (1 - this.pace), this.pace);
  }

  setPace(pace: number): void {
    if (pace !== this.pace) this.begin(0, pace);
  }

  private begin(jump: number, pace: number): void {
    const realStart = this.realNow();
    this.current = { realStart, lead: leadIn(this.current, realStart) + jump, pace };
    this.stretches[this.stretches.length] = this.current;
    this.onChange?.();
  }

  private stretchAt(realTime: number): Stretch {
    let [low, high] = [0, this.stretches.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((this.stretches[middle] as Stretch).realStart <= realTime) low = middle;
      else high = middle - 1;
    }
    return this.stretches[low] as Stretch;
  }
}

export const processTime: ProcessTime = shared(
  'processTime',
  () => new ProcessTime(() => realNow()),
);
