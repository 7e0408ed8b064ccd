// What the shifted clocks read.
import type { ProcessMs, WallMs } from '../../core';
import { nodeGlobal } from '../../node/modules';
import { OwnMath, OwnSet } from '../../node/realm';
import { wallNow, wallSince } from '../../node/wall-time';
import { ProcessTime } from '../../time/process-time';
import { ClockWatching } from './clock-watching';

/** On a busy machine jsdom 16 rounds its clock to whole ms, which may put a stamp before a skip. */
const ROUNDING_MS = 2;

/** More than a date of today loses in floating point. */
const ROUNDING_ERROR_MS = 0.001;

export class Readings {
  /** While it is set, dates are the real ones. No other clock follows, as those never go back. */
  isDateReal = false;
  /** The real date at which `performance.now()` was 0. Unlike `Date.now()`, it has a fraction. */
  private readonly origin = findOrigin();
  private count = 0;
  private readonly watching: ClockWatching;
  /** What the date alone has been moved on by. Timers and waits keep the time that they have left. */
  private readonly dateSteps = new ProcessTime(wallNow);
  private isDateSeenElsewhere = false;
  /** The latest date that was read, in whole ms, and when it first was. */
  private latestDate = { ms: NaN, readAt: 0 as WallMs };
  private hasStopped = false;
  private readonly listeners = new OwnSet<() => void>();

  constructor(private readonly time: ProcessTime) {
    this.watching = new ClockWatching(time);
  }

  /** From now on each reads wall time, for a clock that stays in use because somebody has wrapped it. */
  stop(): void {
    this.hasStopped = true;
    this.isDateReal = true;
  }

  /** Calls back before each reading by the program. */
  onReading(listener: () => void): void {
    this.listeners.add(listener);
  }

  now(): ProcessMs {
    if (this.hasStopped) return +wallNow();
    this.count++;
    this.listeners.forEach((listener) => listener());
    this.watching.onReading();
    return this.time.now();
  }

  /** Says whether another process can see the date, which must then not be behind the real one. */
  showDateElsewhere(isSeen: boolean): void {
    this.isDateSeenElsewhere = isSeen;
    if (isSeen) this.catchUpDate();
  }

  catchUpDate(): void {
    this.dateSteps.skip(-this.time.lead() - this.dateSteps.skipped);
  }

  /**
   * Makes a shifted form of a monotonic clock in ms. Adding `lead` to it would not do: at a slow pace,
   * a stall between the two readings would set it back.
   */
  follow(clock: () => number): { read: () => number; shift: (stamp: number) => number } {
    // The highest of a few, as a stall after the first reading lowers a sample.
    const offset = Math.max(...[0, 1, 2].map(() => clock() - wallNow()));
    return {
      read: () => offset + this.now(),
      shift: (stamp) => stamp + this.time.leadAt(stamp - offset, ROUNDING_MS),
    };
  }

  /** How far the date is ahead of `now` and its origin. */
  dateOffset(): number {
    if (this.hasStopped) return 0;
    return this.isDateReal ? -this.time.lead() : this.dateSteps.skipped;
  }

  isDateShifted(): boolean {
    return this.time.lead() + this.dateOffset() !== 0;
  }

  leadAt(moment: WallMs): number {
    return this.time.leadAt(moment);
  }

  /** With its fraction of a millisecond. */
  date(): number {
    if (this.isDateSeenElsewhere) this.catchUpDate();
    const time = this.now();
    if (this.isDateReal) return this.origin + wallNow();
    return this.distinct(this.origin + this.dateSteps.skipped + time);
  }

  /** In whole ms. */
  wholeDate(): number {
    return OwnMath.floor(this.date());
  }

  /** How far the date was ahead at a real date, which is from a clock that may be `lag` behind. */
  leadAtDate(realDate: number, lag: WallMs): number {
    const moment = realDate - this.origin;
    return this.time.leadAt(moment, lag) + this.dateSteps.leadAt(moment, lag);
  }

  /** Whether somebody else's clock is built on a shifted one. */
  isBehind(clock: () => unknown): boolean {
    const before = this.count;
    clock();
    return this.count > before;
  }

  /** Even at a slow pace, two dates that are read a wall ms apart differ. Records are sorted by them. */
  private distinct(date: number): number {
    const ms = OwnMath.floor(date);
    if (ms !== this.latestDate.ms) this.latestDate = { ms, readAt: wallNow() };
    if (wallSince(this.latestDate.readAt) < 1) return date;
    this.latestDate = { ms: ms + 1, readAt: wallNow() };
    this.time.catchUp(ms + 1 + ROUNDING_ERROR_MS - date);
    return ms + 1;
  }
}

/** Node's own figure is the more exact, unless the system's clock has been set since it started. */
function findOrigin(): number {
  const before = wallNow();
  const date = nodeGlobal.Date.now();
  const [earliest, latest] = [date - wallNow(), date + 1 - before];
  return Math.min(Math.max(nodeGlobal.performance.timeOrigin, earliest), latest);
}
