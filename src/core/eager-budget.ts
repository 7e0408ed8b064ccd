/** Attempts that may follow each other with no gap: enough for a file read or a request. */
const FREE_ATTEMPTS = 6;
/** One attempt is earned back in this many ms, which is therefore the gap in a busy process: just under the default interval. */
const REFILL_MS = 40;
/** Early attempts may take this share of the time, which leaves most of it to the code that is awaited… */
const TIME_SHARE = 0.25;
/** …averaged over about one default interval, so that a short burst is free. */
const SHARE_WINDOW_MS = 60;

/** Rations one wait's early attempts, by count and by their share of the time. */
export class EagerBudget {
  private recentAttempts = 0;
  private lastEnd = -Infinity;
  private lastDuration = 0;
  private paidUntil = -Infinity;

  /** Records an attempt that ran from `start` to `end`. */
  spend(start: number, end: number): void {
    this.recentAttempts = Math.max(0, this.recentAttempts - (end - this.lastEnd) / REFILL_MS) + 1;
    this.lastEnd = end;
    // One slow attempt may have met a busy machine or a collection. Two in a row are costly.
    const cost = Math.min(end - start, this.lastDuration);
    this.lastDuration = end - start;
    this.paidUntil = Math.max(this.paidUntil, start - SHARE_WINDOW_MS) + cost / TIME_SHARE;
  }

  /** The ms that must pass after `now` before another early attempt. */
  rest(now: number): number {
    // Doubling keeps the lag after a burst of activity in proportion to the burst's length.
    const excess = this.recentAttempts - FREE_ATTEMPTS;
    const gap = excess > 0 ? Math.min(2 ** excess, REFILL_MS) : 0;
    return Math.max(this.lastEnd + gap - now, this.restForShare(now));
  }

  /** The same for an attempt that is sure to find a change, and so is held only to its share. */
  restForShare(now: number): number {
    return Math.max(0, this.paidUntil - now);
  }
}
