// An attempt that is in flight at the deadline, with wall time injected.
import { never, rejectionOf, reportOf } from '../support/helpers';
import { simulate } from '../support/simulation';

let world: ReturnType<typeof simulate>;
let starts: number[];
beforeEach(() => {
  world = simulate();
  starts = [];
});

/** To within the few turns that a wait takes. */
const about = (ms: number) => expect.closeTo(ms + 1, -0.7);

/** Attempts that take these times, and after them ones that hang. */
const taking =
  (times: number[], isDone = () => false) =>
  ({ attempt }: { attempt: number }) => {
    starts.push(world.now());
    if (attempt > times.length) return never();
    return new Promise((end) => world.unnoticed(times[attempt - 1]!, () => end(isDone())));
  };
const failure = (times: number[], timeout: number) =>
  world.run(rejectionOf(world.waitFor(taking(times), { timeout, interval: 50 })));

test('it counts, if it began there', async () => {
  const callback = taking([30, 30], () => world.now() > 120);
  const value = await world.run(world.waitFor(callback, { timeout: 100, interval: 500 }));
  expect([value, starts]).toEqual([true, [0, about(100)]]);
});

test('it is the last, if it began before', async () => {
  await failure([30, 30], 100);
  expect([starts, world.now()]).toEqual([[0, about(80)], about(110)]);
});

test.each([
  [[10], 120],
  [[10, 90, 20], 280],
  [[900], 400],
])('after attempts of %j ms, it gets %i more', async (times, more) => {
  const error = await failure(times, 4500);
  expect(world.now()).toEqual(about(4501 + more));
  expect(reportOf(error).join()).toContain('had not settled');
});

test('one that had less time than an earlier one took is not said to hang', async () => {
  const error = await failure([900, 900], 1000);
  expect(reportOf(error).join()).toContain('had yet to take as long as an earlier one');
});
