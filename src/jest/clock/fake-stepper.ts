import type { FakeTimers } from './fake-timers';

/** Timers that may run one by one at a single instant before time is forced on. */
const MOST_AT_ONE_INSTANT = 100;

/** Moves a fake clock one timer at a time, so that promises can run in between. */
export class FakeStepper {
  /** More timers are due at this instant. Real ones would all run before a wait could look. */
  midInstant = false;
  private runsAtInstant = 0;
  private lastReading: number;
  private total = 0;

  constructor(readonly timers: FakeTimers) {
    this.lastReading = timers.now();
  }

  /** The fake time that has passed. Never goes back, though `jest.clearAllTimers()` does. */
  now(): number {
    const reading = this.timers.now();
    this.total += Math.max(0, reading - this.lastReading);
    this.lastReading = reading;
    return this.total;
  }

  /** Runs the next timer if it is within `limit`, else moves by `limit`. Says if one ran. */
  step(limit: number): boolean {
    const { timers } = this;
    const start = this.now();
    const ran = timers.runNext(limit);
    this.runsAtInstant = ran && this.now() === start ? this.runsAtInstant + 1 : 0;
    // First run the rest of the crowd. If still more come, it is an endless chain of 0 ms timers,
    // which on a real clock would let time pass.
    if (this.runsAtInstant === MOST_AT_ONE_INSTANT) timers.tick(0);
    if (this.runsAtInstant > MOST_AT_ONE_INSTANT) timers.tick(Math.min(1, limit));
    this.midInstant = ran && this.runsAtInstant < MOST_AT_ONE_INSTANT && timers.nextIn() === 0;
    return ran;
  }
}
