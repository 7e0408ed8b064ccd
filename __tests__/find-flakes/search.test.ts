import fc from 'fast-check';
import type { Point, Stalls } from '../../src/find-flakes/probe/trial';
import { candidates, search } from '../../src/find-flakes/search';

const pointsOf = (count: number) =>
  Array.from({ length: count }, (_, n): Point => `set a.js:${n} #1`);

function run(points: Point[], fails: (stalls: Stalls) => boolean) {
  const steps = search(candidates(points, 100));
  let [tries, next] = [0, steps.next(false)];
  for (; !next.done; tries++) next = steps.next(fails(next.value));
  return { found: next.value, tries };
}

test('one point that fails a test is found among any number, with nearly its shortest stall', () => {
  const isFound = fc.property(
    fc.nat(80),
    fc.nat(80),
    fc.integer({ min: 1, max: 100 }),
    (before, after, least) => {
      const points = pointsOf(before + 1 + after);
      const { found } = run(points, ({ at, ms }) => ms >= least && at.includes(points[before]!));
      expect(found?.at).toEqual([points[before]]);
      expect([found!.ms >= least, found!.ms - least <= 13]).toEqual([true, true]);
    },
  );
  fc.assert(isFound, { seed: 1 });
});

test('stalls that must add up are found', () => {
  const { found } = run(pointsOf(12), ({ at, ms }) => at.length * ms >= 150);
  expect([found?.at.length, found?.ms]).toEqual([2, 75]);
});

test('a race that only a shorter stall loses is found', () => {
  expect(run(pointsOf(12), ({ ms }) => ms >= 30 && ms <= 50).found?.ms).toBe(30);
});

test('a test that only many stalls fail is no finding', () => {
  expect(run(pointsOf(60), ({ at }) => at.length > 3).found).toBeUndefined();
});

test.each([
  [0, 0],
  [500, 11],
])('a sound test with %i points takes %i runs', (count, tries) => {
  expect(run(pointsOf(count), () => false)).toEqual({ found: undefined, tries });
});

test('a second search goes on where the first has ended', () => {
  const untried = candidates(pointsOf(2), 100);
  const firstTry = () => search(untried).next(false).value?.at;
  expect([firstTry(), firstTry()]).toEqual([['set a.js:0 #1'], ['set a.js:1 #1']]);
});
