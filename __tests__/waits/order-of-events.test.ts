// The drop-in beside the real wait-for-expect, event by event.
import fc from 'fast-check';
import original from 'wait-for-expect';
import ours from '../../src';
import { realTurn } from '../support/helpers';

// Every timer is one of 0 ms, as Node runs those in the order they were set under any load.
const SCHEDULERS = {
  hop: (run: () => void) => void Promise.resolve().then(run),
  tick: (run: () => void) => process.nextTick(run),
  timer: (run: () => void) => void setTimeout(run, 0),
};
const chain = fc.array(fc.constantFrom<keyof typeof SCHEDULERS>('hop', 'hop', 'tick', 'timer'), {
  maxLength: 5,
});
const chains = fc.array(chain, { maxLength: 3 });
type Chain = (keyof typeof SCHEDULERS)[];

const scenes = fc.record({
  before: chains,
  after: chains,
  attempts: fc.array(
    fc.record({
      starts: chains,
      passes: fc.constantFrom(false, false, true),
      awaits: fc.option(chain, { freq: 2 }),
    }),
    { minLength: 4, maxLength: 4 },
  ),
  timeout: fc.nat(3),
});
type Scene = typeof scenes extends fc.Arbitrary<infer T> ? T : never;

async function play(wait: typeof original, { before, after, attempts, timeout }: Scene) {
  const events: string[] = [];
  let running = 1;
  function follow(name: string, [first, ...rest]: Chain, end = () => {}) {
    if (!first) return end();
    running++;
    SCHEDULERS[first](() => (events.push(`${name} ${first}`), follow(name, rest, end), running--));
  }
  const start = (name: string, all: Chain[]) =>
    all.forEach((one, n) => follow(`${name}.${n}`, one));
  let count = 0;
  const expectation = () => {
    const { starts, passes, awaits } = attempts[count++]!;
    events.push(`attempt ${count}`);
    start(`from ${count}`, starts);
    if (awaits) return new Promise<void>((yes, no) => follow('awaited', awaits, passes ? yes : no));
    if (!passes) throw new Error('not yet');
  };

  await realTurn();
  start('before', before);
  const end = (event: string) => () => (events.push(event), running--);
  void wait(expectation, timeout, 1).then(end('passed'), end('failed'));
  start('after', after);
  while (running > 0) await realTurn();
  return events;
}

test('random mixes of promise hops, ticks and timers run in the same order', () => {
  const holds = async (scene: Scene) =>
    expect(await play(ours, scene)).toEqual(await play(original, scene));
  return fc.assert(fc.asyncProperty(scenes, holds), { seed: 10, numRuns: 200 });
});
