const early = { timeout: jest.fn(), interval: jest.fn() };
// Once the package is loaded, but before the line is.
setTimeout(early.timeout, 3_600_000);
const earlyInterval = setInterval(early.interval, 3_600_000);
require('../../src/skip-sleeps');

import { consistently, fastForward, waitFor, waitForExpect, waitForIdle } from '../../src';
import { nap, realTurn, rejectionOf, reportOf, stall } from '../support/helpers';
import { HOUR, inHours, MINUTE, realTime, skippedDuring } from '../support/skipping';

test('timers from before the line are skipped too', async () => {
  await nap(2.5 * HOUR);
  clearInterval(earlyInterval);
  expect([early.timeout.mock.calls.length, early.interval.mock.calls.length]).toEqual([1, 2]);
});

test('a timer keeps the delay that it was given', async () => {
  const timer = setTimeout(() => {}, 3 * HOUR);
  await nap(HOUR);
  expect([Reflect.get(timer, '_idleTimeout'), timer.hasRef()]).toEqual([3 * HOUR, true]);
  clearTimeout(timer);
});

test('timers that are due together run before an immediate that the first sets', async () => {
  const order: string[] = [];
  setTimeout(() => (order.push('first'), setImmediate(() => order.push('immediate'))), 5);
  setTimeout(() => order.push('second'), 5);
  // They are parked by now, and are found due by the alarm.
  await Promise.resolve().then(() => new Promise(process.nextTick));
  stall(10);
  await nap(HOUR);
  expect(order).toEqual(['first', 'second', 'immediate']);
});

test('after a stall, a timer from before a skip keeps its place among later ones', async () => {
  const order: string[] = [];
  setTimeout(() => order.push('earlier'), HOUR + 5);
  await nap(HOUR);
  setTimeout(() => order.push('later'), 6);
  stall(20);
  await nap(HOUR);
  expect(order).toEqual(['earlier', 'later']);
});

test('a chain of slow 0 ms timers does not starve an immediate', async () => {
  let steps = 0;
  const step = () => (stall(2), ++steps < 50 && setTimeout(step, 0));
  await new Promise((done) => setTimeout(() => (step(), setImmediate(done)), 0));
  expect(steps).toBeLessThan(3);
  await nap(HOUR);
});

test('a skip takes no longer for the timers that it does not reach', async () => {
  const idle = Array.from({ length: 500 }, (_, n) => setTimeout(() => {}, 100 * HOUR + n));
  await realTurn();
  const starts = () => idle.map((timer) => Reflect.get(timer, '_idleStart'));
  const before = starts();
  stall(3);
  await nap(HOUR);
  expect(starts()).toEqual(before);
  idle.forEach(clearTimeout);
});

describe('waits', () => {
  let timer: NodeJS.Timeout | number;
  const ringAfter = (ms: number) => {
    const ring = jest.fn();
    timer = setTimeout(ring, ms);
    return ring;
  };
  afterEach(() => clearTimeout(timer));

  test.each<(attempt: () => void, timeout: number, interval: number) => Promise<unknown>>([
    waitFor,
    waitForExpect,
  ])('keep their cadence on the way to a timer', async (wait) => {
    const ring = ringAfter(10.5 * MINUTE);
    const attempt = jest.fn(() => expect(ring).toHaveBeenCalled());
    // With no timer ahead, a wait would listen in real time.
    const later = setTimeout(() => {}, HOUR / 2);
    await wait(attempt, HOUR, MINUTE).finally(() => clearTimeout(later));
    expect(attempt).toHaveBeenCalledTimes(12);
  });

  test('listen before they skip to a deadline with no timer ahead', async () => {
    const start = realTime();
    const options = { timeout: HOUR, interval: MINUTE, realTimeout: 100 };
    const error = await rejectionOf(waitFor(() => false, options));
    expect(realTime() - start).toBeGreaterThanOrEqual(100);
    expect(reportOf(error)[0]).toMatch(/^Waited 36\d{5} ms with skip-sleeps/);
  });

  test("let the drop-in's attempt sleep past its timeout", async () => {
    const start = Date.now();
    await waitForExpect(() => nap(HOUR), 10);
    expect(inHours(Date.now() - start)).toBe(1);
  });

  test('see a timer within their time, and none beyond it', async () => {
    const ring = ringAfter(2 * HOUR);
    const options = { duration: 1.5 * HOUR, interval: 10 * MINUTE, realTimeout: 0 };
    const isSilent = () => expect(ring).not.toHaveBeenCalled();
    await consistently(isSilent, options);
    await expect(consistently(isSilent, options)).rejects.toThrow('toHaveBeenCalled');
  });

  test('skip exactly the time that fastForward is given', async () => {
    const ring = ringAfter(2 * HOUR);
    expect(inHours(await skippedDuring(() => fastForward(HOUR)))).toBe(1);
    expect(ring).not.toHaveBeenCalled();
  });

  test.each([
    ['waitForIdle', () => waitForIdle()],
    ['the real pace', () => consistently(() => true, { duration: 30, advanceTimers: 'realTime' })],
  ])('skip nothing in %s', async (_, wait) => {
    ringAfter(HOUR);
    expect(await skippedDuring(wait)).toBeLessThan(MINUTE);
  });
});

test('the event loop does not turn between a skip and its timer, where a stall would make that late', async () => {
  const { soon } = require('../../src/node/wall-time');
  const { processTime } = require('../../src/time/process-time');
  let dueAt = Infinity;
  let lateTurns = 0;
  // The package's own immediates are no work.
  let stop = soon(function watch() {
    if (processTime.now() >= dueAt) lateTurns++;
    stop = soon(watch);
  });
  for (let round = 0; round < 100; round++) {
    dueAt = processTime.now() + HOUR;
    await nap(HOUR);
    // Node puts its next pass off if a timer falls due during this one.
    stall(1);
  }
  stop();
  expect(lateTurns).toBe(0);
});

test('a skip is made while Node runs its timers, which it may otherwise put off', async () => {
  const { runningResource } = require('../../src/node/hook/running');
  const { processTime } = require('../../src/time/process-time');
  const skip = processTime.skip.bind(processTime);
  const callers = new Set<string>();
  const spy = jest.spyOn(processTime, 'skip').mockImplementation((ms) => {
    callers.add(runningResource().constructor.name);
    skip(ms);
  });
  await nap(HOUR);
  spy.mockRestore();
  expect([...callers]).toEqual(['Timeout']);
});
