import { performance } from 'node:perf_hooks';
import { mock } from 'node:test';
import { timersBehindMocks } from '../../src/node/node-test-mocks';
import { nextTimer, turn } from '../../src/time/timers';
import { Alarm } from '../../src/time/alarm';
import { realSleep } from '../support/helpers';

test.each([
  ['turn', turn],
  ['nextTimer', nextTimer],
])('%s calls back once, after a 0 ms timer, unless it is cancelled', async (_, schedule) => {
  const order: string[] = [];
  setTimeout(() => order.push('timer'), 0);
  schedule(() => order.push('cancelled'))();
  await new Promise((done) => schedule(() => done(order.push('called'))));
  await realSleep(5);
  expect(order).toEqual(['timer', 'called']);
});

test("real timers are found behind node:test's mocks, and only there", async () => {
  const without = timersBehindMocks();
  mock.timers.enable({ apis: ['setTimeout'] });
  const timers = timersBehindMocks() as typeof globalThis;
  mock.timers.reset();

  const order: string[] = [];
  timers.clearImmediate(timers.setImmediate(() => order.push('cleared immediate')));
  timers.clearTimeout(timers.setTimeout(() => order.push('cleared timer'), 1));
  await new Promise((done) => timers.setImmediate(() => done(order.push('immediate'))));
  const timer = timers.setTimeout(() => order.push('timer'), 1);
  const isRefed = timer.hasRef();
  await realSleep(10);
  expect([without, isRefed, order]).toEqual([undefined, true, ['immediate', 'timer']]);
});

test('the event loop does not sleep before an urgent alarm, as Windows would for 15.6 ms', async () => {
  const idleTime = () => performance.eventLoopUtilization().idle;
  const before = idleTime();
  for (let round = 0; round < 20; round++)
    await new Promise<void>((ring) => new Alarm(ring).set(0));
  expect(idleTime()).toBe(before);
});
