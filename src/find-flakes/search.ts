// Which stalls to try on one test, and how to shrink those that fail it. Pure.
import type { WallMs } from '../core';
import type { Point, Stalls } from './probe/trial';

/** Each point is tried once within this many runs. A test has some ten, so most get a run of their own. */
const SPARSE_RUNS = 6;
/** Then come runs with more stalls, of these shares of the longest. A long one may let both sides of a race pass. */
const DENSE_LENGTHS = [0.7, 0.4, 1, 0.7, 0.2];
/** Each of those has this share of the points. With many more, one stall often undoes another. */
const DENSE_SHARE = 0.3;
/** With more, a test fails for their sum, and that is a slow machine and no race. */
const MOST_STALLS = 3;
/** The length is found to within an eighth. Each halving costs a run. */
const HALVINGS = 3;

/** It yields what to try, and is told whether the test has failed. */
export type Search<T> = Generator<Stalls, T, boolean>;

/** Gives the fewest and shortest stalls that fail the test. What it has not tried by then stays in `untried`. */
export function* search(untried: Stalls[]): Search<Stalls | undefined> {
  for (let next = untried.shift(); next; next = untried.shift()) {
    const { at: all, ms } = next;
    if (!(yield { at: all, ms })) continue;
    const at = yield* fewest(all, ms);
    if (at.length <= MOST_STALLS) return { at, ms: yield* shortest(at, ms) };
  }
  return undefined;
}

export function candidates(points: readonly Point[], maxStall: WallMs): Stalls[] {
  const sparse = Array.from({ length: SPARSE_RUNS }, (_, run) => ({
    at: points.filter((_, index) => index % SPARSE_RUNS === run),
    ms: maxStall,
  }));
  const dense = DENSE_LENGTHS.map((share, run) => ({
    at: points.filter((_, index) => scatter(index, run) < DENSE_SHARE),
    ms: Math.ceil(share * maxStall),
  }));
  return [...sparse, ...dense].filter(({ at }) => at.length > 0);
}

/** From 0 to 1, and the same in each search. */
function scatter(index: number, run: number): number {
  const mixed = Math.imul(index + 1, 0x9e3779b1) ^ Math.imul(run + 1, 0x85ebca6b);
  return (Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35) >>> 0) / 2 ** 32;
}

/** Drops a half for as long as the rest fails, and then single points. */
function* fewest(at: readonly Point[], ms: WallMs): Search<readonly Point[]> {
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

function* shortest(at: readonly Point[], longest: WallMs): Search<WallMs> {
  let [passing, failing] = [0, longest];
  for (let halving = 0; halving < HALVINGS && failing - passing > 1; halving++) {
    const ms = Math.ceil((passing + failing) / 2);
    if (yield { at, ms }) failing = ms;
    else passing = ms;
  }
  return failing;
}
