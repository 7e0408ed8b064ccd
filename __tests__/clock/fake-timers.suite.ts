// Run in both the node and the jsdom environment.
import { readFile } from 'node:fs/promises';
import { configure, resetDefaults, TimeoutError, waitFor, WAIT_FOREVER } from '../../src';
import { failWith, flagAfter, nap, never, realNow, realSleep } from '../support/helpers';
import { rejectionOf, socketPair, stall } from '../support/helpers';
import { otherProcess } from '../support/other-process';

const remote = otherProcess();

afterEach(() => {
  jest.restoreAllMocks();
  jest.useRealTimers();
});

describe.each([
  ['modern', {}],
  ['legacy', { legacyFakeTimers: true }],
] as const)('%s fake timers', (_, config) => {
  let start: number;
  const moved = () => jest.now() - start;
  const fake = () => {
    jest.useFakeTimers(config);
    start = jest.now();
  };
  /** So patient with real work that only a skip can pass the test within Jest's timeout. */
  const patient = { timeout: 7_200_000, realTimeout: 7_200_000 };

  beforeEach(() => {
    resetDefaults();
    fake();
    jest.clearAllTimers();
  });

  describe('skipping', () => {
    test('stops at the timer that made the assertion true, in few attempts', async () => {
      const isSet = flagAfter(3_600_000);
      setTimeout(() => {}, 3_600_001);
      expect(await waitFor(({ attempt }) => isSet() && attempt, patient)).toBeLessThanOrEqual(3);
      expect([moved(), jest.getTimerCount()]).toEqual([3_600_000, 1]);
    });

    test('does not move for what promises and real 0 ms timers bring', async () => {
      setTimeout(() => {}, 1000);
      let isDone = false;
      const promise = waitFor(() => isDone);
      void realSleep(0).then(() => (isDone = true));
      await promise;
      expect(moved()).toBe(0);
    });

    test('lets a real 0 ms timer follow a fake one before it moves on', async () => {
      let isDone = false;
      setTimeout(() => realSleep(0).then(() => (isDone = true)), 100);
      setTimeout(() => {}, 200);
      await waitFor(() => isDone);
      expect(moved()).toBe(100);
    });

    test('follows a chain of awaited sleeps', async () => {
      let steps = 0;
      void (async () => {
        for (; steps < 150; steps++) await nap(10_000);
      })();
      await waitFor(() => steps === 150, patient);
      expect(moved()).toBe(1_500_000);
    });

    test('moves while the callback awaits a fake timer', async () => {
      const callback = ({ attempt }: { attempt: number }) => nap(600_000).then(() => attempt === 3);
      await waitFor(callback, patient);
      expect(moved()).toBeGreaterThanOrEqual(1_800_000);
    });

    test('sees a state that lasts 2 ms', async () => {
      const [began, ended] = [flagAfter(1234), flagAfter(1236)];
      await waitFor(() => began() && !ended());
      expect(moved()).toBe(1234);
    });

    test('tries at a fixed interval of fake time, after the delay', async () => {
      const isSet = flagAfter(1000);
      const times: number[] = [];
      await waitFor(() => (times.push(moved()), isSet()), { interval: 300, delay: 150 });
      expect(times).toEqual([150, 450, 750, 1050]);
    });

    test('an interval of 0 still moves the clock', async () => {
      const isSet = flagAfter(5);
      expect(await waitFor(({ attempt }) => isSet() && attempt, { interval: 0 })).toBe(6);
    });

    test('crosses dense timers in bounded attempts, and no further than the timeout', async () => {
      let ticks = 0;
      const tick = () => setTimeout(() => (ticks++, tick()), 1);
      tick();
      const times = new Set<number>();
      await rejectionOf(waitFor(() => !times.add(moved()), { timeout: 3000, realTimeout: 0 }));
      expect([ticks, moved()]).toEqual([3000, 3000]);
      expect(times.size).toBeLessThanOrEqual(252 + 3000 / 50);
      expect(times.size).toBeGreaterThan(3000 / 50 + 200);
    });

    test('gets past an endless chain of awaited 0 ms timers', async () => {
      let isOver = false;
      void (async () => {
        while (!isOver) await nap(0);
      })();
      await waitFor(flagAfter(300), { timeout: 400, realTimeout: 400 }).finally(
        () => (isOver = true),
      );
      expect(moved()).toBeLessThanOrEqual(400);
    });

    test('reaches a timer at the very deadline, and none past it', async () => {
      const [inTime, late] = [flagAfter(500), flagAfter(1001)];
      await waitFor(inTime, 500);
      await expect(waitFor(late, { timeout: 500.5, realTimeout: 0 })).rejects.toThrow(TimeoutError);
      expect(moved()).toBe(1000);
    });

    test('WAIT_FOREVER reaches any timer', async () => {
      await waitFor(flagAfter(2_000_000_000), WAIT_FOREVER);
      expect(moved()).toBe(2_000_000_000);
    });

    test('gives up on a callback that never settles', async () => {
      await expect(waitFor(never, { timeout: 60_000, realTimeout: 0 })).rejects.toThrow(
        'never settled',
      );
      expect([moved(), jest.getTimerCount()]).toEqual([60_000, 0]);
    });

    test('rejects with what a fake timer throws', async () => {
      const error = new Error('from a timer');
      setTimeout(failWith(error), 100);
      expect(await rejectionOf(waitFor(() => false))).toBe(error);
      expect(jest.getTimerCount()).toBe(0);
    });

    test('leaves the clock alone with advanceTimers: false', async () => {
      const error = await rejectionOf(waitFor(flagAfter(1), { timeout: 20, advanceTimers: false }));
      expect(moved()).toBe(0);
      expect(error.stack).toContain('Hint: a fake timer is pending, but advanceTimers is false.');
    });

    test('works under a spy on setTimeout, and leaves nothing in it', async () => {
      const isSet = flagAfter(3_600_000);
      const spy = jest.spyOn(globalThis, 'setTimeout').mockClear();
      await waitFor(isSet, patient);
      expect(spy).not.toHaveBeenCalled();
    });

    test('works when imported under fake timers', async () => {
      let fresh = waitFor;
      jest.isolateModules(() => (fresh = require('../../src').waitFor));
      await Promise.all([fresh(flagAfter(100_000), patient), waitFor(flagAfter(200_000), patient)]);
      expect(moved()).toBe(200_000);
    });
  });

  describe('real work', () => {
    test.each([
      ['a real timer', () => realSleep(30)],
      ['a file read', () => readFile(__filename)],
    ])('%s is waited for, alone and followed by a fake timer', async (_, work) => {
      let stage = 0;
      void work().then(() => stage++);
      await waitFor(() => stage === 1, { ...patient, interval: Infinity, eager: true });
      void work().then(() => setTimeout(() => stage++, 3_600_000));
      await waitFor(() => stage === 2, patient);
      expect(moved()).toBeGreaterThanOrEqual(3_600_000);
    });

    test.each([1, 3])(
      "callbacks' own I/O does not keep the clock from skipping (%i at once)",
      async (count) => {
        const isSet = flagAfter(3_600_000);
        const callback = jest.fn(() => readFile(__filename).then(isSet));
        await Promise.all(Array.from({ length: count }, () => waitFor(callback, patient)));
        expect(callback.mock.calls.length / count).toBeLessThan(30);
      },
    );

    test('a real reply is seen before the clock skips on', async () => {
      setTimeout(() => {}, 3_600_000);
      let reads = 0;
      void (async () => {
        for (; reads < 10; reads++) await readFile(__filename);
      })();
      await waitFor(() => reads === 10, patient);
      expect(jest.getTimerCount()).toBe(1);
    });

    test('a real reply beats its fake abort timer', async () => {
      const { client, server, close } = await socketPair();
      let result = 'pending';
      const abort = setTimeout(() => (result = 'aborted'), 3_600_000);
      client.once('data', () => {
        clearTimeout(abort);
        result = 'replied';
      });
      void realSleep(40).then(() => server.write('reply'));
      await waitFor(() => result !== 'pending', patient).finally(close);
      expect(result).toBe('replied');
    });

    test('with I/O in flight, the clock follows real time', async () => {
      const { close } = await remote.connect();
      const begun = realNow();
      await waitFor(flagAfter(60), patient).finally(close);
      expect(realNow() - begun).toBeGreaterThanOrEqual(60);
      expect(moved()).toBeLessThanOrEqual(110);
    });

    test('an idle connection holds the clock back for realTimeout only', async () => {
      const { close } = await remote.connect();
      const begun = realNow();
      await waitFor(flagAfter(3_600_000), { ...patient, realTimeout: 50 }).finally(close);
      expect(realNow() - begun).toBeGreaterThanOrEqual(50);
    });

    test('it gives up no sooner than realTimeout, and tries meanwhile', async () => {
      setInterval(() => {}, 1000);
      const begun = realNow();
      await rejectionOf(waitFor(() => false, { timeout: 100_000, realTimeout: 80 }));
      expect(realNow() - begun).toBeGreaterThanOrEqual(80);
      const end = realNow() + 40;
      await waitFor(() => realNow() > end, {
        timeout: 100_000,
        realTimeout: 100_000,
        interval: 25_000 / 25,
      });
    });

    test('with I/O in flight, it gives up no sooner than the timeout', async () => {
      const { ask, close } = await remote.connect();
      void ask(Infinity);
      const begun = realNow();
      const error = await rejectionOf(
        waitFor(() => false, { timeout: 150, realTimeout: 0 }),
      ).finally(close);
      expect(realNow() - begun).toBeGreaterThanOrEqual(150);
      expect(error.stack).toContain(`Hint: the wait gave up ahead of ${remote.name()}.`);
    });

    test('WAIT_FOREVER with no timer follows real time', async () => {
      const begun = realNow();
      await waitFor(() => moved() >= 20, { timeout: WAIT_FOREVER, realTimeout: 0, interval: 5 });
      expect(realNow() - begun).toBeGreaterThanOrEqual(moved());
    });
  });

  describe('sharing the clock', () => {
    test('each of several waits ends at its own timer', async () => {
      const delays = [300, 100, 200];
      const waits = delays.map((ms) => waitFor(flagAfter(ms)).then(moved));
      expect(await Promise.all(waits)).toEqual(delays);
    });

    test('several waits do not multiply the timeout', async () => {
      configure({ realTimeout: 0 });
      setInterval(() => {}, 100);
      await Promise.all([1, 2, 3].map(() => rejectionOf(waitFor(() => false, 1000))));
      expect(moved()).toBe(1000);
    });

    test("a short wait is not saved by a longer one's time", async () => {
      const isSet = flagAfter(300);
      const ends = await Promise.allSettled([waitFor(isSet, 50), waitFor(isSet, 1000)]);
      expect(ends.map((end) => end.status)).toEqual(['rejected', 'fulfilled']);
    });

    test('one wait sees what follows the end of another before the clock moves on', async () => {
      let isDone = false;
      setTimeout(() => {}, 200);
      const first = waitFor(flagAfter(100)).then(() => (isDone = true));
      await Promise.all([waitFor(() => isDone), first]);
      expect(moved()).toBe(100);
    });

    test('a wait inside a wait', async () => {
      await waitFor(() => waitFor(flagAfter(600_000), patient), patient);
      expect(moved()).toBe(600_000);
    });

    test('time that the test advances itself counts', async () => {
      const failing = rejectionOf(waitFor(flagAfter(1001), { timeout: 1000, realTimeout: 0 }));
      jest.advanceTimersByTime(600);
      await failing;
      expect(moved()).toBe(1000);
    });
  });

  describe('switching during a wait', () => {
    test.each([
      ['a pause', (isSet: () => boolean) => isSet()],
      [
        'an attempt',
        async (isSet: () => boolean) => void (await realSleep(30), await nap(3_600_000), isSet()),
      ],
    ])('to fake timers, in %s', async (_, callback) => {
      jest.useRealTimers();
      let isSet = () => false;
      const promise = waitFor<unknown>(() => callback(isSet), patient);
      await realSleep(5);
      fake();
      isSet = flagAfter(3_600_000);
      await promise;
      expect(moved()).toBeGreaterThanOrEqual(3_600_000);
    });

    test.each([
      ['a pause', () => false],
      ['an attempt', never],
    ])('to real timers, in %s', async (_, callback) => {
      const begun = realNow();
      const failing = rejectionOf(
        waitFor<unknown>(callback, { timeout: 100, realTimeout: 100, interval: 500 }),
      );
      await realSleep(10);
      jest.useRealTimers();
      const error = await failing;
      expect(realNow() - begun).toBeGreaterThanOrEqual(100);
      expect(Number(/Waited (\d+) ms/.exec(error.stack)![1])).toBeLessThan(60_000);
    });
  });
});

describe('modern fake timers only', () => {
  beforeEach(() => {
    resetDefaults();
    jest.useFakeTimers({ now: 0 });
  });

  test('an expiry read from Date.now, with no timer, is reached in few attempts', async () => {
    jest.setSystemTime(new Date('2030-01-01'));
    const expiry = Date.now() + 600_000;
    const options = { timeout: 3_600_000, realTimeout: 0 };
    expect(await waitFor(({ attempt }) => Date.now() >= expiry && attempt, options)).toBeLessThan(
      50,
    );
    expect(Date.now() - expiry).toBeLessThanOrEqual(150_000);
  });

  test('a timer past the timeout does not draw the clock away from real work', async () => {
    setTimeout(() => {}, 8_000_000);
    let isDone = false;
    void realSleep(20).then(() => setTimeout(() => (isDone = true), 1000));
    await waitFor(() => isDone, { timeout: 50_000, realTimeout: 50_000 });
    expect(jest.getTimerCount()).toBe(1);
  });

  test('real time that passed before a timer was set does not count towards it', async () => {
    const { close } = await remote.connect();
    let firedAfter = 0;
    void realSleep(40).then(() => {
      const setAt = realNow();
      setTimeout(() => (firedAfter = realNow() - setAt), 30);
    });
    await waitFor(() => firedAfter > 0, { timeout: 50_000, realTimeout: 50_000 }).finally(close);
    expect(firedAfter).toBeGreaterThanOrEqual(30);
  });

  test.each([
    ['setSystemTime forwards', () => jest.setSystemTime(1e12)],
    ['setSystemTime backwards', () => jest.setSystemTime(-1e12)],
    ['clearAllTimers', () => jest.clearAllTimers()],
    ['a mocked performance.now', () => jest.spyOn(performance, 'now').mockReturnValue(1e9)],
  ])('%s is not elapsed time', async (_, disturb) => {
    let isDone = false;
    void nap(100)
      .then(() => (disturb(), realSleep(0).then(() => nap(100))))
      .then(() => (isDone = true));
    const elapsed = await waitFor(({ elapsed }) => isDone && elapsed, {
      timeout: 50_000,
      realTimeout: 50_000,
    });
    expect(elapsed).toBeGreaterThanOrEqual(200);
    expect(elapsed).toBeLessThan(10_000);
  });

  test('faked nextTick and queueMicrotask callbacks run without moving the clock', async () => {
    setTimeout(() => {}, 1000);
    let isDone = false;
    process.nextTick(() => Promise.resolve().then(() => queueMicrotask(() => (isDone = true))));
    await waitFor(() => isDone);
    expect(Date.now()).toBe(0);
  });

  test('timers due together all run before the next look, with promises between them', async () => {
    const log: string[] = [];
    void nap(10).then(() => log.push('promise'));
    setTimeout(() => log.push('timer'), 10);
    expect(await waitFor(() => log.length > 0 && [...log])).toEqual(['promise', 'timer']);
  });

  test('a crowd of timers at one instant does not push the clock on', async () => {
    let count = 0;
    for (let n = 0; n < 500; n++) setTimeout(() => count++, 10);
    expect(await waitFor(() => count > 0 && count)).toBe(500);
    expect(Date.now()).toBe(10);
  });

  test('an interval of 0 ms does not hang', async () => {
    setInterval(() => {}, 0);
    await waitFor(flagAfter(200));
    expect(Date.now()).toBe(200);
  });

  test("the test's own async advance is not interfered with", async () => {
    const isSet = flagAfter(500);
    setInterval(() => stall(0.1), 2);
    let promise!: Promise<unknown>;
    setTimeout(() => (promise = waitFor(isSet, { timeout: 50_000, realTimeout: 50_000 })), 1);
    await jest.advanceTimersByTimeAsync(600);
    await promise;
    expect(Date.now()).toBe(600);
  });

  test('a clock that advances by itself is still skipped', async () => {
    jest.useFakeTimers({ now: 0, advanceTimers: true });
    await waitFor(flagAfter(3_600_000), 7_200_000);
    expect(Date.now()).toBeGreaterThanOrEqual(3_600_000);
  });

  test('with only the date faked, it stays frozen', async () => {
    jest.useFakeTimers({ now: 0, doNotFake: ['setTimeout', 'setInterval'] });
    await waitFor(flagAfter(30), 50_000);
    expect(Date.now()).toBe(0);
  });

  test('with setTimeout spared, real timeouts and fake intervals both run', async () => {
    jest.useFakeTimers({ now: 0, doNotFake: ['setTimeout'] });
    let ticks = 0;
    setInterval(() => ticks++, 10);
    const [isSet, begun] = [flagAfter(50), realNow()];
    await waitFor(() => isSet() && ticks > 0, { timeout: 50_000, realTimeout: 50_000 });
    expect(Date.now()).toBeLessThanOrEqual(realNow() - begun);
  });
});
