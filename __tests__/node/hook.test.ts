import { channel } from 'node:diagnostics_channel';
import { unlessFaulty } from '../../src/node/faults';
import { hook } from '../../src/node/hook/hook';
import { activity } from '../../src/work/activity';
import { Chain } from '../../src/work/resources/chain';
import { soon } from '../../src/node/wall-time';
import { failWith, realSleep, realTurn } from '../support/helpers';

const running = () =>
  activity
    .read()
    .flatMap((work) => (work.kind === 'timer' && work.state === 'running' ? [work] : []));

test("an observer's error is reported, and reaches neither Node nor the other observers", async () => {
  const publish = jest
    .spyOn(channel('jest-wait-for:fault'), 'publish')
    .mockImplementation(() => {});
  const sound = { onStart: jest.fn(), onCallback: jest.fn() };
  const stops = [
    hook.observe({ onStart: failWith('start'), onCallback: failWith('callback') }),
    hook.observe(sound),
  ];
  await realTurn();
  stops.forEach((stop) => stop());
  const result = unlessFaulty(failWith('read'));
  const faults = new Set(publish.mock.calls.flat());
  publish.mockRestore();
  expect([[...faults], result]).toEqual([['start', 'callback', 'read'], undefined]);
  expect(sound.onStart).toHaveBeenCalled();
  expect(sound.onCallback).toHaveBeenCalled();
});

test('watchers are told once of all that has run, with the oldest id, though one has left', async () => {
  const [watcher, other] = [jest.fn(), jest.fn()];
  const [stop, stopOther] = [activity.watch(watcher), activity.watch(other)];
  for (const id of [-5, -9, -7]) activity.report(id);
  stopOther();
  await new Promise<void>(soon);
  stop();
  expect([watcher.mock.calls, other.mock.calls]).toEqual([
    [[{ oldestId: -9, hasWaitEnded: false }]],
    [],
  ]);
});

test('immediates are pending until each has run, and are told from 0 ms timers', async () => {
  await realSleep(2);
  const counts: number[] = [];
  const count = () => void counts.push(running().length);
  const cleared = setImmediate(count);
  for (let n = 0; n < 3; n++) setImmediate(count);
  clearImmediate(cleared);
  const kinds = running().map((work) => work.isImmediate);
  await new Promise<void>(soon);
  expect([kinds, counts]).toEqual([
    [true, true, true],
    [2, 1, 0],
  ]);
});

test("a chain's setter is looked for ever more seldom, and not before waits have met it", () => {
  const find = jest.spyOn(require('../../src/work/resources/timer-setter'), 'findSetter');
  const chain = new Chain();
  const lookedAt = [];
  for (let met = 0; met <= 40; met++) {
    chain.onLinkSet();
    if (find.mock.calls.splice(0).length > 0) lookedAt.push(met);
    chain.onMet();
  }
  find.mockRestore();
  expect(lookedAt).toEqual([4, 8, 16, 32]);
});

test.each([
  [1, [1, 0]],
  [20, [0, 0]],
])(
  "jsdom's interval of %i ms, which it builds from timers, is pending %j times",
  async (ms, expected) => {
    const { window } = new (require('jsdom').JSDOM)();
    const timers = () =>
      activity.read().filter((work) => work.kind === 'timer' && work.state !== 'background').length;
    await realSleep(5);
    const ticked = new Promise((done) => window.setInterval(done, ms));
    const counts = [timers()];
    await ticked;
    counts.push(timers());
    window.close();
    expect(counts).toEqual(expected);
  },
);
