import type { Driver } from './driver';
import { realIoInFlight } from './real-io';
import { now } from './real-timers';

export interface TimeLimits {
  timeout: number;
  realTimeout: number;
  /** The deadline cuts neither an attempt nor a pause short. */
  lenient?: boolean;
}

/** How much of one wait's time is spent, on whichever clocks it has run on. */
export class Deadline {
  private readonly realStart = now();
  private banked = 0;
  private mark: number;

  constructor(
    readonly limits: TimeLimits,
    public driver: Driver | undefined,
  ) {
    this.mark = driver?.now() ?? this.realStart;
  }

  /** From here on, count the time of this fake clock, or of the real one. */
  switchTo(driver: Driver | undefined): void {
    this.banked = Math.floor(this.elapsed());
    this.driver = driver;
    this.mark = driver?.now() ?? now();
  }

  elapsed(): number {
    return this.banked + ((this.driver?.now() ?? now()) - this.mark);
  }

  realElapsed(): number {
    return now() - this.realStart;
  }

  /** What remains of `timeout`. A fake clock has no use for a fraction of a millisecond. */
  unspent(): number {
    const left = this.limits.timeout - this.elapsed();
    return this.driver ? Math.floor(left) : left;
  }

  /** The real time still set aside for real work. */
  patience(): number {
    return Math.min(this.limits.timeout, this.limits.realTimeout) - this.realElapsed();
  }

  /** Time until the wait is over, should its clock keep the real pace; 0 once it is. */
  remaining(): number {
    const left = Math.max(this.unspent(), this.patience());
    if (left > 0) return left;
    const realLeft = this.limits.timeout - this.realElapsed();
    return realLeft > 0 && (this.driver?.hasRealWork() ?? realIoInFlight()) ? realLeft : 0;
  }
}
