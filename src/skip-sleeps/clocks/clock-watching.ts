import { wallNow } from '../../node/wall-time';
import type { ProcessTime } from '../../time/process-time';

/** Code that reads a clock again within this many wall ms does nothing else. */
const WATCHING_GAP_MS = 0.005;
/** The time is changed in steps of at least this. */
const STEP_MS = 0.25;

/** A loop that watches the clock is waiting and not working, so at a slow pace it counts in full. */
export class ClockWatching {
  private lastReading = -Infinity;
  private uncounted = 0;

  constructor(
    private readonly time: ProcessTime,
    private readonly realNow: () => number = wallNow,
  ) {}

  onReading(): void {
    if (this.time.pace === 1) return;
    const reading = this.realNow();
    if (reading - this.lastReading < WATCHING_GAP_MS) this.uncounted += reading - this.lastReading;
    this.lastReading = reading;
    if (this.uncounted < STEP_MS) return;
    this.time.makeUp(this.uncounted);
    this.uncounted = 0;
  }
}
