// What the probe in a test file is told, and what it tells. Both live only for one run.
import type { WallMs } from '../../core';
import { nodeGlobal } from '../../node/modules';
import { sharedByProcess } from '../../node/shared';

/** A replay's `Stalls`, as JSON. They apply to each test that runs. */
export const STALL_VARIABLE = 'JEST_WAIT_FOR_STALL';

/** The process stalls as a timer is set, as one runs or as a clock is read; or work ends late. */
export type PointKind = 'set' | 'run' | 'clock' | 'work';

/** As in `set src/cache.js:12 #2`: the second time in a test that this line sets a timer. */
export type Point = `${PointKind} ${string} #${number}`;

export interface Stalls {
  readonly ms: WallMs;
  readonly at: readonly Point[];
}

export interface TestTrace {
  /** In the order in which the test came to them. */
  readonly points: Point[];
  /** The user's line for each stall that was made. */
  readonly stalledAt: Partial<Record<Point, string>>;
  /** The lines of the test file whose sleeps have ended. */
  readonly sleeps: string[];
  /** Whether a stall that was to be skipped had to be real. */
  wasSlow: boolean;
}

export interface Trial {
  /** By the test's full name. */
  readonly stalls: ReadonlyMap<string, Stalls>;
  /** Whether a stall moves process time on in place of taking wall time, wherever that can be done. */
  readonly skipsStalls: boolean;
  onTrace(test: string, trace: TestTrace): void;
  /** A test or a hook starts. */
  onStep(timeout: WallMs): void;
}

/** Where a worker leaves the trial that it runs. */
export function trialSlot(): Map<'trial', Trial> {
  // A map of Node's own, as it outlives the test file.
  return sharedByProcess('flakeTrial', () => new nodeGlobal.Map());
}

export function parsePoint(point: Point): { kind: PointKind; place: string } {
  const [, kind, place = ''] = /^(\w+) (.*) #\d+$/.exec(point) ?? [];
  return { kind: kind as PointKind, place };
}
