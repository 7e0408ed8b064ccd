// One try of one test: it counts the points, and makes the stalls that are planned for them.
import { lineSlot } from '../../clock/setup-line';
import type { WallMs } from '../../core';
import { OwnMap } from '../../node/realm';
import { soonAsWork, wallNow, wallSince } from '../../node/wall-time';
import { processTime } from '../../time/process-time';
import { schedule } from '../../time/schedule';
import type { Line } from './lines';
import type { Point, PointKind, Stalls, TestTrace } from './trial';

/** A line that runs in a loop gives only this many points, as its later turns seldom differ. */
const MOST_POINTS: Record<PointKind, number> = { set: 8, run: 8, work: 4, clock: 4 };

const { wait } = Atomics;
const cell = new Int32Array(new SharedArrayBuffer(4));

export class Probe {
  readonly trace: TestTrace = { points: [], stalledAt: {}, sleeps: [], wasSlow: false };
  private readonly counts = new OwnMap<string, number>();
  /** Stands in for a point at which the stack has none of the user's lines. */
  private latestUsersPlace?: string;

  constructor(
    private readonly stalls: Stalls | undefined,
    private readonly skipsStalls: boolean,
  ) {}

  /** Says whether a stall is planned for this point. */
  reach(kind: PointKind, { place, isUsers, isSleep }: Line): boolean {
    const count = (this.counts.get(`${kind} ${place}`) ?? 0) + 1;
    this.counts.set(`${kind} ${place}`, count);
    if (isUsers) this.latestUsersPlace = place;
    if (kind === 'run' && isSleep && count === 1) this.trace.sleeps.push(place);
    if (count > MOST_POINTS[kind]) return false;
    const point: Point = `${kind} ${place} #${count}`;
    this.trace.points.push(point);
    const isPlanned = !!this.stalls?.at.includes(point);
    if (isPlanned) this.trace.stalledAt[point] = this.latestUsersPlace ?? place;
    return isPlanned;
  }

  /** Holds the whole process up. */
  stall(): void {
    const ms = this.stalls?.ms ?? 0;
    if (this.maySkip()) processTime.catchUp(+ms);
    else wait(cell, 0, 0, ms);
  }

  /**
   * Holds a piece of work up, while timers run. A chain of immediates stands in for it, as a wait or a
   * setup line then knows that something is pending, just as it would of slow work.
   */
  delay(resume: () => void): void {
    const ms: WallMs = this.stalls?.ms ?? 0;
    const start = wallNow();
    let skipped = 0;
    const step = (): void => {
      const left = ms - skipped - wallSince(start);
      if (left <= 0) return resume();
      if (this.maySkip()) {
        const jump = Math.min(left, schedule.nextDueIn());
        processTime.catchUp(jump);
        skipped += jump;
      }
      soonAsWork(step);
    };
    step();
  }

  /** Beside another process it may not, as that would not see the time pass. */
  private maySkip(): boolean {
    if (!this.skipsStalls) return false;
    const maySkip = !!lineSlot.line?.isAloneInTime();
    this.trace.wasSlow ||= !maySkip;
    return maySkip;
  }
}
