// A pool sets an idle timer after each query. If a wait that polls it made an attempt after each such
// timer, it would cross an hour in steps of ten seconds, and open a new connection for each.
import type { FakeTimers } from './adapters/adapter';

/** A timer that an attempt has left. The clock may have moved since it was set. */
interface Left {
  readonly timer: object;
  readonly leastDelay: number;
  readonly mostDelay: number;
}

/** Finds the fake timers that a wait's attempts set again and again, as they ask another process. */
export class AttemptTimers {
  private readonly found = new WeakSet<object>();
  /** Those of the latest attempt. Unset unless that has asked another process. */
  private left?: Left[];
  private start?: { readonly at: number; readonly timers: Set<object> };

  constructor(private readonly timers: Pick<FakeTimers, 'now' | 'pending' | 'dueIn'>) {}

  has(timer: object): boolean {
    return this.found.has(timer);
  }

  beginAttempt(): void {
    // It takes time for each pending timer, so other waits are spared it.
    this.start = this.left && { at: this.timers.now(), timers: new Set(this.timers.pending()) };
  }

  endAttempt(hasAskedOtherProcess: boolean): void {
    const earlier = this.left ?? [];
    this.left = hasAskedOtherProcess ? this.findLeft() : undefined;
    for (const { timer, leastDelay, mostDelay } of this.left ?? []) {
      if (earlier.some((each) => each.leastDelay <= mostDelay && leastDelay <= each.mostDelay))
        this.found.add(timer);
    }
  }

  private findLeft(): Left[] {
    const { start, timers } = this;
    if (!start) return [];
    const length = timers.now() - start.at;
    return [...timers.pending()]
      .filter((timer) => !start.timers.has(timer))
      .map((timer) => ({
        timer,
        leastDelay: timers.dueIn(timer),
        mostDelay: timers.dueIn(timer) + length,
      }));
  }
}
