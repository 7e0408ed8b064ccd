// Waits beside code that blocks the process.
import { consistently, customWaitFor, waitFor, waitForExpect } from '../../src';
import { nap, realNow, rejectionOf, stall } from '../support/helpers';

const HOLDS: [string, (check: () => void, ms: number) => Promise<unknown>][] = [
  ['consistently', (check, duration) => consistently(check, { duration })],
  ['a fixed interval', (check, duration) => consistently(check, { duration, interval: 10 })],
  ['stableFor', (check, stableFor) => waitFor(check, { stableFor, retryIf: () => false })],
];

describe.each(HOLDS)('after a stall, %s', (_, hold) => {
  test('sees a timer that fell due within its time', async () => {
    const send = jest.fn();
    setImmediate(stall, 120);
    setTimeout(send, 40);
    await expect(hold(() => expect(send).not.toHaveBeenCalled(), 80)).rejects.toThrow(
      'Received number of calls',
    );
  });

  test('does not see one that fell due after it', async () => {
    const send = jest.fn();
    const held = hold(() => expect(send).not.toHaveBeenCalled(), 20);
    // By now its time has begun.
    await new Promise(setImmediate);
    const later = nap(60).then(send);
    stall(120);
    await held;
    await later;
    expect(send).toHaveBeenCalled();
  });
});

test('an async attempt that is in flight as the time ends is followed by one more', async () => {
  const send = jest.fn();
  let attempts = 0;
  const check = async () => {
    expect(send).not.toHaveBeenCalled();
    if (++attempts === 2)
      await nap(40)
        .then(send)
        .then(() => nap(40));
  };
  await expect(consistently(check, { duration: 60, interval: 1 })).rejects.toThrow(
    'Received number of calls',
  );
});

describe('after an attempt that blocks the process for 80 ms', () => {
  const COST_MS = 80;

  /** The real gaps between three attempts, in a process that is never still. */
  async function gaps(
    wait: (attempt: () => unknown) => Promise<unknown>,
    before?: () => Promise<void>,
  ) {
    const times: number[] = [];
    const block = () => {
      times.push(realNow());
      stall(COST_MS);
      times.push(realNow());
      expect(times.length).toBe(6);
    };
    const { setImmediate } = require('node:timers');
    let isBusy = true;
    const spin = () => isBusy && setImmediate(spin);
    spin();
    await wait(before ? () => before().then(block) : block).finally(() => (isBusy = false));
    return [times[2]! - times[1]!, times[4]! - times[3]!];
  }

  afterEach(() => jest.useRealTimers());

  test.each([
    ['at once', undefined],
    ['after a promise', () => Promise.resolve()],
    ['after a timer', () => nap(2)],
  ])('%s, waitFor leaves the process as long', async (_, before) => {
    expect(Math.min(...(await gaps(waitFor, before)))).toBeGreaterThan(COST_MS - 2);
  });

  test('it does so on a fake clock that stands still', async () => {
    jest.useFakeTimers();
    expect(Math.min(...(await gaps(waitFor)))).toBeGreaterThan(COST_MS - 2);
  });

  test.each<[string, (attempt: () => void) => Promise<unknown>]>([
    ['an explicit interval', (attempt) => waitFor(attempt, { interval: 5 })],
    ['the drop-in', (attempt) => waitForExpect(attempt)],
    ['customWaitFor', (attempt) => customWaitFor(attempt, { timeout: 20_000 })],
  ])('%s keeps its cadence', async (_, wait) => {
    let attempts = 0;
    let hasTimerRun = false;
    const attempt = () => {
      if (++attempts === 2) return void expect(hasTimerRun).toBe(false);
      stall(300);
      // Set after the wait's own, and due after it unless that waits for as long as the attempt took.
      void Promise.resolve().then(() => nap(200).then(() => (hasTimerRun = true)));
      throw new Error('not yet');
    };
    await wait(attempt);
    expect(attempts).toBe(2);
  });

  test('the pause does not outlast the timeout', async () => {
    const attempt = jest.fn(() => (stall(COST_MS), false));
    await rejectionOf(waitFor(attempt, COST_MS + 10));
    expect(attempt).toHaveBeenCalledTimes(2);
  });
});
