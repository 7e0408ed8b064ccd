// Which stalls to try on one test, and how to shrink those that fail it. Pure.
import type { WallMs } from '../core';
import type { Point, Stalls } from './probe/trial';

/** Each point is tried once within this many runs. A test has some ten, so most get a run of their own. */
const SPARSE_RUNS = 6;
/** Then come runs for the tests that need several stalls… */
const DENSE_RUNS = 2;
/** …with this share of the points each. With many more, one stall often undoes another. */
const DENSE_SHARE = 0.3;
/** With more, a test fails for their sum, and that is a slow machine and no race. */
const MOST_STALLS = 3;
/** The length is found to within an eighth of the longest. Each halving costs a run. */
const HALVINGS = 3;

/** It yields what to try, and is told whether the test has failed. */
export type Search<T> = Generator<Stalls, T, boolean>;

/** Gives the fewest and shortest stalls that it has found to fail the test. */
export function* search(points: readonly Point[], maxStall: WallMs): Search<Stalls | undefined> {
  for (const all of candidates(points)) {
    if (!(yield { at: all, ms: maxStall })) continue;
    const at = yield* fewest(all, maxStall);
    if (at.length <= MOST_STALLS) return { at, ms: yield* shortest(at, maxStall) };
  }
  return undefined;
}

function candidates(points: readonly Point[]): Point[][] {
  const sparse = Array.from({ length: SPARSE_RUNS }, (_, run) =>
    points.filter((_, index) => index % SPARSE_RUNS === run),
  );
  const dense = Array.from({ length: DENSE_RUNS }, (_, run) =>
    points.filter((_, index) => scatter(index, run) < DENSE_SHARE),
  );
  return [...sparse.filter((at) => at.length > 0), ...dense.filter((at) => at.length > 1)];
}

/** From 0 to 1, and the same in each search. */
function scatter(index: number, run: number): number {
  const mixed = Math.imul(index + 1, 0x9e3779b1) ^ Math.imul(run + 1, 0x85ebca6b);
  return (Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35) >>> 0) / 2 ** 32;
}

/** Drops a half for as long as the rest fails, and then single points. */
function* fewest(at: Point[], ms: WallMs): Search<Point[]> {
  if (at.length === 1) return at;
  const middle = Math.floor(at.length / 2);
  const halves = [at.slice(0, middle), at.slice(middle)];
  const isWorthSingles = at.length > 2 && at.length <= 2 * MOST_STALLS;
  const withoutOne = isWorthSingles ? at.map((point) => at.filter((other) => other !== point)) : [];
  for (const fewer of [...halves, ...withoutOne]) {
    if (yield { at: fewer, ms }) return yield* fewest(fewer, ms);
  }
  return at;
}

function* shortest(at: Point[], maxStall: WallMs): Search<WallMs> {
  let [passing, failing] = [0, maxStall];
  for (let halving = 0; halving < HALVINGS && failing - passing > 1; halving++) {
    const ms = Math.ceil((passing + failing) / 2);
    if (yield { at, ms }) failing = ms;
    else passing = ms;
  }
  return failing;
}
