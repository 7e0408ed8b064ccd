import { performance } from 'node:perf_hooks';
import { stall } from '../support/helpers';

test("a stall while Node's timer clock is first read does not set it back", () => {
  const prototype = Object.getPrototypeOf(performance) as { now(): number };
  const realNow = prototype.now;
  let stalls = 1;
  prototype.now = () => {
    if (stalls-- > 0) stall(200);
    return realNow.call(performance);
  };
  let clock!: typeof import('../../src/node/wall-time');
  jest.isolateModules(() => (clock = require('../../src/node/wall-time')));
  prototype.now = realNow;

  expect(stalls).toBe(1);
  clock.nodeTimerTime();
  expect(stalls).toBeLessThan(1);
  expect(clock.nodeTimerStart() - clock.nodeTimerTime()).toBeLessThan(2);
});
