import type { Cadence } from './cadence';
import type { Cancel, Clock, Span } from './clock';

/** An attempt may take this many times as long as the slowest before it… */
const TOLERANCE = 2;
/** …and this many real ms more, as a busy machine can delay the quickest of them. */
const REAL_SLACK_MS = 100;
/** With the default timeout, a wait thus ends before Jest's 5000 ms. */
const MOST_MS = 400;

/** The real time past the deadline in which an attempt in flight may still end. */
export class Overtime implements Pick<Cadence, 'watchWork'> {
  /** Once it has begun, the attempt in flight is the last. */
  hasBegun = false;
  /** Unset until an attempt has settled. Without one to judge by, there is no overtime. */
  private slowest?: Span;
  private attemptStart: Span = { ms: 0, realMs: 0 };

  constructor(
    private readonly clock: Clock,
    private readonly cadence: Cadence,
  ) {}

  beginAttempt(): void {
    this.attemptStart = { ms: this.clock.elapsed(), realMs: this.clock.realElapsed() };
  }

  endAttempt(): void {
    const { ms, realMs } = this.attemptTime();
    this.slowest = {
      ms: Math.max(ms, this.slowest?.ms ?? 0),
      realMs: Math.max(realMs, this.slowest?.realMs ?? 0),
    };
  }

  /** Whether the attempt in flight has had less time than an earlier one needed. */
  isAttemptYoung(): boolean {
    return this.attemptTime().ms < (this.slowest?.ms ?? 0);
  }

  watchWork(giveUp: () => void): Cancel {
    let cancel = this.cadence.watchWork(() => {
      if (!this.slowest) return giveUp();
      cancel();
      this.hasBegun = true;
      const realMs = Math.min(TOLERANCE * this.slowest.realMs + REAL_SLACK_MS, MOST_MS);
      cancel = this.clock.overtime(realMs, giveUp);
    });
    return () => cancel();
  }

  private attemptTime(): Span {
    return {
      ms: this.clock.elapsed() - this.attemptStart.ms,
      realMs: this.clock.realElapsed() - this.attemptStart.realMs,
    };
  }
}
