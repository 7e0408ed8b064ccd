// The owner of the process's time. Timers go by it, and under `skip-sleeps` so does every clock.
import { now as realNow } from '../real-timers';
import { shared } from '../shared';

/** Time runs evenly from the start of one stretch to that of the next. */
interface Stretch {
  readonly realStart: number;
  /** How far the time was then ahead of the real one. */
  readonly lead: number;
}

/** In ms, from the origin of `performance.now()`. It is the real time until it is changed here. */
export class ProcessTime {
  private current: Stretch = { realStart: -Infinity, lead: 0 };
  private readonly stretches = [this.current];

  constructor(private readonly realNow: () => number) {}

  /** All that has been skipped. */
  get skipped(): number {
    return this.current.lead;
  }

  now(): number {
    return this.realNow() + this.current.lead;
  }

  /** How far the time is ahead of the real one. */
  lead(): number {
    return this.current.lead;
  }

  /** The same at an earlier moment, for a stamp from a real clock that may be up to `lag` ms behind. */
  leadAt(realTime: number, lag = 0): number {
    return this.stretchAt(realTime + lag).lead;
  }

  skip(ms: number): void {
    if (ms <= 0) return;
    this.current = { realStart: this.realNow(), lead: this.current.lead + ms };
    this.stretches.push(this.current);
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
