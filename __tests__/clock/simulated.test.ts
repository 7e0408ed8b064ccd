// The loop and a wait's clock as a whole, with real time injected, so that every time is exact.
import { jest } from '@jest/globals';
import { failWith, flagAfter, nap, never, rejectionOf, reportOf } from '../support/helpers';
import { simulate } from '../support/simulation';

const HOUR = 3_600_000;
const impatient = { timeout: 2 * HOUR, realTimeout: 0 };
const realTime = { timeout: 10_000, advanceTimers: 'realTime' } as const;
/** To within the few turns that a wait takes to start and to end. */
const about = (ms: number) => expect.closeTo(ms + 2, -0.8);

let world: ReturnType<typeof simulate>;
beforeEach(() => {
  world = simulate();
  jest.useFakeTimers({ now: 0 });
});
afterEach(() => jest.useRealTimers());

const wait = (callback: () => unknown, options: object = {}) =>
  world.run(world.waitFor(callback, options));
const failure = (options: object, callback: () => unknown = () => false) =>
  world.run(rejectionOf(world.waitFor(callback, options)));
const hints = (error: Error) => reportOf(error).filter((line) => line.startsWith('Hint'));

/** The real ms that it takes to reach a fake timer an hour away. */
async function realTimeForAnHour(options = {}) {
  const start = world.now();
  await wait(flagAfter(HOUR), { ...impatient, ...options });
  return world.now() - start;
}

/** A flag, and the function that sets it. */
function flag() {
  let isSet = false;
  return [() => isSet, () => void (isSet = true)] as const;
}

type Start = (callback: () => unknown, options: object) => Promise<unknown>;

/** Runs a wait that fails, and gives the times of its attempts. */
async function attemptTimes(options: object, read = world.now, start: Start = world.waitFor) {
  const times: number[] = [];
  const callback = () => (times.push(Math.round(read())), failWith(new Error('no'))());
  await world.run(rejectionOf(start(callback, options)));
  return times;
}

describe('work that does not end', () => {
  test('with none, an hour takes no time, and nothing is left running', async () => {
    expect([await realTimeForAnHour(), world.eventsLeft()]).toEqual([about(0), 0]);
  });

  test.each<[string, () => void]>([
    ['a stale request', () => world.io('request', 'pending')],
    ['an old child process', () => world.io('child', 'pending')],
    ['a long poll', () => world.io('socket', 'pending')],
    ['an endless chain of immediates', () => world.chain(0.25)],
    ['an endless chain of real timers', () => world.chain(20)],
  ])('%s holds the clock for a second, once', async (_, begin) => {
    begin();
    expect([await realTimeForAnHour(), await realTimeForAnHour()]).toEqual([about(1000), about(0)]);
  });

  test('so does an endless chain of messages, and a later one holds it anew', async () => {
    let cancel = () => {};
    const send = () => void (cancel = world.unannounced(0.001, () => (world.stall(2), send())));
    const times = [];
    for (let round = 0; round < 2; round++) {
      send();
      times.push(await realTimeForAnHour());
      cancel();
      await realTimeForAnHour();
    }
    expect(times).toEqual([1, 2].map(() => expect.closeTo(1020, -1.7)));
  });

  test('the most patient wait sets the limit', async () => {
    world.io('request', 'pending');
    const isSet = flagAfter(HOUR);
    const waits = [1500, 0].map((realTimeout) =>
      world.waitFor(isSet, { ...impatient, realTimeout }),
    );
    await world.run(Promise.all(waits));
    expect(world.now()).toEqual(about(1500));
  });

  test('a real timer that is far off holds nothing', async () => {
    world.timer(1100);
    expect(await realTimeForAnHour()).toEqual(about(0));
  });

  test('nor does one that is due after the fake timer, or after the end', async () => {
    world.timer(900);
    await wait(flagAfter(400), impatient);
    await failure({ timeout: 400, realTimeout: 0 });
    expect(world.now()).toEqual(about(0));
  });

  test('an idle connection costs each wait its realTimeout', async () => {
    world.io('socket', 'listening');
    const times = [
      await realTimeForAnHour({ realTimeout: 80 }),
      await realTimeForAnHour({ realTimeout: 30 }),
    ];
    expect(times).toEqual([about(80), about(30)]);
  });

  test('a stall uses up neither a hold nor fake time', async () => {
    const [isDone, finish] = flag();
    setTimeout(() => {}, HOUR);
    world.io('request', 'pending', 5300, finish);
    world.unannounced(100, () => world.stall(5000));
    await wait(isDone, impatient);
    expect(Date.now()).toEqual(about(316));
  });

  test('work that starts at the end of a stall holds for a second, and no longer', async () => {
    setTimeout(() => (world.stall(5000), world.io('request', 'pending')), 1);
    expect(await realTimeForAnHour()).toEqual(about(6000));
  });

  test('standing still for a 0 ms timer, the loop rests', async () => {
    world.chain(1, 100);
    expect(await realTimeForAnHour()).toEqual(about(100));
    expect(world.eventCount()).toBeLessThan(700);
  });
});

describe('following real time', () => {
  /** An attempt that takes 2 ms. */
  const costly = (isDone: () => boolean) => () => (world.stall(2), isDone());

  test.each<[string, () => void]>([
    ['costly attempts', () => {}],
    ['a stream', () => [...Array(280).keys()].forEach((n) => world.unannounced(n * 7.3))],
    [
      'a chain of fake timers',
      () =>
        void (async () => {
          for (;;) await nap(3);
        })(),
    ],
    [
      'a watchdog that a stream resets',
      () => {
        let watchdog: NodeJS.Timeout;
        const reset = () => (clearTimeout(watchdog), (watchdog = setTimeout(failWith('bit'), 30)));
        for (let n = 0; n < 280; n++) world.unannounced(n * 7.3, reset);
      },
    ],
  ])('the clock keeps the pace, with %s', async (_, begin) => {
    const [isDone, finish] = flag();
    world.io('request', 'pending', 2000, finish);
    begin();
    await wait(costly(isDone), { timeout: 5000, realTimeout: 5000 });
    // Behind by no more than the last few attempts.
    expect(world.now() - Date.now()).toEqual(expect.closeTo(5, -1));
  });

  test('it loses the time for which the process is running', async () => {
    const [isDone, finish] = flag();
    world.io('request', 'pending', 500, finish);
    world.unannounced(100, () => world.chain(0.5, 200));
    await wait(isDone, impatient);
    expect(300 - Date.now()).toEqual(about(0));
  });

  test.each([
    ['a callback', (set: () => void) => (world.unannounced(100, set), () => {})],
    ['the first attempt', (set: () => void) => (attempt: number) => attempt === 1 && set()],
    ['a later attempt', (set: () => void) => (attempt: number) => attempt === 3 && set()],
  ])('time from before %s set a timer does not count towards it', async (_, arrange) => {
    let took = 0;
    const onAttempt = arrange(() => {
      world.stall(300);
      const setAt = world.now();
      setTimeout(() => (took = world.now() - setAt), 200);
    });
    const lags: number[] = [];
    const callback = ({ attempt }: { attempt: number }) => (
      onAttempt(attempt),
      lags.push(world.now() - Date.now()),
      Date.now() > 900
    );
    await world.run(world.waitFor(callback, { ...realTime, interval: 50 }));
    expect([took, lags.at(-1)]).toEqual([about(200), about(0)]);
    expect(took).toBeGreaterThanOrEqual(200);
  });

  test('a real timer keeps its place after a jump, and the wait for it is not made up', async () => {
    const log: unknown[] = [];
    world.timer(300, () => {
      log.push(Date.now());
      world.io('request', 'pending', 20, () => log.push(Date.now()));
    });
    setTimeout(() => {}, 200);
    await wait(flagAfter(HOUR), impatient);
    expect(log).toEqual([about(297), about(317)]);
  });

  test('a jump leaves no lag to make up', async () => {
    const log: number[] = [];
    world.io('request', 'pending', 100, () => world.stall(19));
    setTimeout(() => world.io('request', 'pending', 5, () => log.push(Date.now())), 1000);
    await wait(flagAfter(HOUR), { ...impatient, interval: HOUR });
    expect(log).toEqual([about(1002)]);
  });

  test('a chain of 0 ms fake timers takes a real ms for each, once it has used up its instant', async () => {
    let count = 0;
    void (async () => {
      for (;;) await nap(0).then(() => count++);
    })();
    world.io('request', 'pending');
    await wait(flagAfter(200));
    expect(world.now()).toEqual(about(200));
    expect(count).toBeLessThan(600);
  });
});

describe("advanceTimers: 'realTime'", () => {
  test.each<[string, () => void]>([
    ['a quiet process', () => {}],
    ['a busy one', () => world.chain(0.5)],
    ['a stall', () => world.unannounced(100, () => world.stall(700))],
  ])('keeps step with %s', async (_, begin) => {
    begin();
    await wait(flagAfter(3000), realTime);
    expect([Date.now(), world.now()]).toEqual([3000, about(3000)]);
  });

  test('a timer from before the wait is not delayed by a slow first attempt', async () => {
    const isSet = flagAfter(200);
    await wait(() => (world.now() === 0 && world.stall(100), isSet()), realTime);
    expect(world.now()).toEqual(about(200));
  });

  test('one such wait holds for all, and the others jump once it has ended', async () => {
    world.unannounced(100, () => world.stall(300));
    const waits = [
      world.waitFor(flagAfter(HOUR), impatient),
      world.waitFor(flagAfter(700), realTime),
    ];
    await world.run(Promise.all(waits));
    expect(world.now()).toEqual(about(700));
  });

  test('every wait takes it, from its call or from configure', async () => {
    const { advanceTimers } = realTime;
    const asserting = (isSet: () => boolean) => () => expect(isSet()).toBe(true);
    const waits = (options: object) => [
      () => world.waitUntil(flagAfter(100), options),
      () => world.eventually(flagAfter(100), options).toBe(true),
      () => world.waitForExpect(asserting(flagAfter(100)), options),
      () => (
        setTimeout(() => {}, 100),
        world.consistently(() => true, { duration: 100, ...options })
      ),
    ];
    const custom = () => world.customWaitFor(asserting(flagAfter(100)), { advanceTimers });
    const times: number[] = [];
    const time = async (start: () => Promise<unknown>) => {
      const before = world.now();
      await world.run(start());
      times.push(world.now() - before);
    };
    for (const start of [...waits({ advanceTimers }), custom]) await time(start);
    world.configure({ advanceTimers });
    for (const start of waits({})) await time(start);
    expect(times).toEqual(Array(9).fill(about(100)));
  });
});

describe('giving up', () => {
  test.each<[string, () => void, object, number]>([
    ['at once with realTimeout 0', () => {}, { realTimeout: 0 }, 0],
    ['after realTimeout', () => {}, { realTimeout: 300 }, 300],
    ['after a real timer that is due in time', () => world.timer(1500), { realTimeout: 0 }, 1500],
    ['at once if that is due too late', () => world.timer(2100), { realTimeout: 0 }, 0],
    ['after realTimeout if it is', () => world.timer(2100), { realTimeout: 300 }, 300],
    [
      'at the timeout beside a connection',
      () => world.io('socket', 'listening'),
      { realTimeout: 1 },
      2000,
    ],
    [
      'at once beside one, with realTimeout 0',
      () => world.io('socket', 'listening'),
      { realTimeout: 0 },
      0,
    ],
    ['at the timeout, though realTimeout is longer', () => {}, { realTimeout: HOUR }, 2000],
  ])('%s', async (_, begin, options, realMs) => {
    begin();
    await failure({ timeout: 2000, ...options });
    expect([Date.now(), world.now()]).toEqual([2000, about(realMs)]);
  });

  test('on an attempt that hangs, a turn after the time is up', async () => {
    const error = await failure({ timeout: 2000, realTimeout: 100 }, never);
    expect([error.message, world.now(), world.eventsLeft()]).toEqual([
      expect.stringContaining('never settled'),
      about(100),
      0,
    ]);
  });

  test('not on a last attempt that awaits real work', async () => {
    const isDue = flagAfter(100);
    setTimeout(failWith('too late a timer'), 101);
    const work = () => new Promise<void>((end) => world.io('request', 'pending', 10, end));
    await wait(() => work().then(isDue), { timeout: 100, interval: HOUR, realTimeout: 0 });
    expect([Date.now(), world.eventsLeft()]).toEqual([100, 0]);
  });

  test('on one that awaits a fake timer past the timeout, which is not said to hang', async () => {
    const options = { timeout: 100, interval: HOUR, realTimeout: 0 };
    const error = await failure(options, () => nap(10).then(() => false));
    expect([Date.now(), hints(error)]).toEqual([
      100,
      [
        expect.stringContaining('ran out during attempt 2'),
        expect.stringContaining('due 10 ms later'),
      ],
    ]);
  });

  test('on a last attempt that hangs, with the clock where it was', async () => {
    const callback = jest.fn(never as () => unknown).mockReturnValueOnce(nap(10).then(() => false));
    await failure({ timeout: 100, realTimeout: 0 }, callback);
    expect([Date.now(), world.now()]).toEqual([100, about(100)]);
  });

  test.each([false, true])(
    'though each attempt installs a new clock, legacy: %s',
    async (legacyFakeTimers) => {
      const reinstall = () => (jest.useRealTimers().useFakeTimers({ legacyFakeTimers }), false);
      await failure({ timeout: 100, interval: 20 }, reinstall);
      expect(world.now()).toEqual(about(100));
    },
  );

  test('the drop-in makes its count of attempts, and cuts none short', async () => {
    const times = await attemptTimes(
      { timeout: 100, interval: 80 },
      world.now,
      world.waitForExpect,
    );
    expect(times).toEqual([about(0), about(80), about(100)]);
    await world.run(world.waitForExpect(() => nap(500), 100));
    expect(Date.now()).toBe(600);
  });

  test('while the clock is stopped, attempts keep the interval', async () => {
    world.stall(500);
    setInterval(() => {}, 100);
    const times = await attemptTimes({ timeout: 100, interval: 30, realTimeout: 100 });
    expect(times.slice(-4).map((time) => time - 500)).toEqual([
      about(30),
      about(60),
      about(90),
      about(100),
    ]);
  });
});

describe('hints', () => {
  const remedy = (names: string, value = 'realTime') =>
    `Hint: the fake clock jumped, but ${names} kept the real pace. To keep them in step, pass advanceTimers: '${value}'.`;
  const skipped = (name: string) =>
    `Hint: the fake clock skipped ahead of ${name}. To wait longer, raise realTimeout.`;
  const unrefed = { isRefed: false };

  test.each<[string, () => void, object, string[]]>([
    ['nothing', () => {}, {}, []],
    [
      "a timer of Node's that was passed",
      () => world.timer(1500, undefined, unrefed),
      {},
      [remedy('a real timer of 1500 ms', 'all')],
    ],
    ['one that was not', () => world.timer(2500, undefined, unrefed), {}, []],
    ['one that fired in time', () => world.timer(50, undefined, unrefed), { realTimeout: 100 }, []],
    [
      'an idle connection',
      () => world.io('socket', 'listening'),
      {},
      [remedy('a socket'), skipped('a socket')],
    ],
    ["an unref'd one", () => world.io('socket', 'idle'), {}, [remedy('a socket')]],
    ['one that has closed', () => world.io('socket', 'pending', 20), {}, [remedy('a socket')]],
    ['one at the real pace', () => world.io('socket', 'idle'), { advanceTimers: 'realTime' }, []],
    ['a request that ended', () => world.io('request', 'pending', 20), {}, []],
    [
      'a far real timer',
      () => world.timer(1500),
      {},
      [
        `${skipped('a real timer of 1500 ms')} To move real timers with the fake ones, pass advanceTimers: 'all'.`,
      ],
    ],
    [
      'a stale request',
      () => world.io('request', 'pending'),
      {},
      [
        'Hint: the wait gave up ahead of a request. To wait longer, raise timeout.',
        skipped('a request'),
      ],
    ],
  ])('for %s', async (_, begin, options, expected) => {
    begin();
    expect(hints(await failure({ timeout: 2000, realTimeout: 0, ...options }))).toEqual(expected);
  });

  test('each names an option that its wait has', async () => {
    const hintsOf = async (start: () => Promise<unknown>) => {
      world.io('request', 'pending');
      setTimeout(() => {}, HOUR);
      return hints(await world.run(rejectionOf(start()))).map((hint) => hint.split(', ').at(-1));
    };
    const [longer, paced] = ['raise defaults.timeout.', "pass advanceTimers: 'realTime'."];
    expect((await hintsOf(() => world.consistently(never))).slice(1)).toEqual([
      longer,
      longer,
      'raise realTimeout.',
    ]);
    expect(
      (await hintsOf(() => world.customWaitFor(failWith('no'), { timeout: 2000 }))).at(-1),
    ).toBe(paced);
  });

  test('where timeout is the lower limit, realTimeout is not named', async () => {
    world.io('request', 'pending');
    world.unannounced(1, () => world.chain(0.5, 900));
    setTimeout(() => {}, 1100);
    const error = await failure({ timeout: 1200, realTimeout: 5000 });
    expect(hints(error).at(-1)).toMatch(
      /skipped ahead of a request. To wait longer, raise timeout/,
    );
  });

  test('the report says on which clock the wait ran', async () => {
    world.stall(500);
    const [onFake] = reportOf(await failure({ timeout: 2000, realTimeout: 100 }));
    const [onReal, ...rest] = reportOf(await failure({ timeout: 100, advanceTimers: false }));
    expect(onFake).toMatch(/^Waited 2000 ms on the fake clock \(10\d ms of real time\)/);
    expect(onReal).toMatch(/^Waited 10\d ms on the real clock/);
    expect(rest).toHaveLength(1);
  });
});

describe('attempts on the fake clock', () => {
  const fakeTimes = (options: object) => attemptTimes({ realTimeout: 0, ...options }, Date.now);

  test('follow each timer, and the end', async () => {
    for (const ms of [70, 70, 72, 130]) setTimeout(() => {}, ms);
    expect([...new Set(await fakeTimes({ timeout: 140 }))]).toEqual([0, 70, 72, 130, 140]);
  });

  test('thin out after 250 timers', async () => {
    setInterval(() => {}, 1);
    const times = await fakeTimes({ timeout: 1000 });
    expect([times.length, times.at(-1)]).toEqual([expect.closeTo(270, -1), 1000]);
  });

  test('come before each jump if anything has run, though the budget is spent', async () => {
    const seen: unknown[] = [];
    let state = 0;
    const change = () => world.io('request', 'pending', 0.1, () => state++);
    for (const ms of [1000, 2000]) setTimeout(change, ms);
    const costly = () => (
      world.stall(15),
      seen.push(`${state} at ${Math.floor(Date.now() / 1000)}`),
      false
    );
    await failure({ timeout: 3000, realTimeout: 0 }, costly);
    expect(seen).toEqual(expect.arrayContaining(['1 at 1', '2 at 2']));
  });

  test('that do I/O of their own let the clock jump', async () => {
    const isSet = flagAfter(HOUR);
    const callback = jest.fn(() =>
      new Promise<void>((end) => world.io('request', 'pending', 0.1, end)).then(isSet),
    );
    await world.run(Promise.all([1, 2].map(() => world.waitFor(callback, impatient))));
    expect(callback.mock.calls.length).toBeLessThan(40);
  });

  test('do not come before a jump if nothing has run', async () => {
    for (const ms of [70, 130]) setTimeout(() => {}, ms);
    expect(await fakeTimes({ timeout: 131 })).toEqual([0, 0, 70, 130, 131]);
  });

  test('follow a callback at once, though the process goes on running', async () => {
    const [isDone, finish] = flag();
    world.configure({ interval: HOUR });
    world.chain(1);
    world.unannounced(2, finish);
    await wait(isDone, impatient);
    expect(world.now()).toEqual(about(2));
  });

  test('of one wait leave another asleep', async () => {
    const slow = jest.fn(flagAfter(1000));
    const waits = [
      world.waitFor(slow, { interval: 500 }),
      world.waitFor(flagAfter(100), { interval: 10 }),
    ];
    await world.run(Promise.all(waits));
    expect(slow).toHaveBeenCalledTimes(3);
  });

  test('see a message that was posted just before the wait', async () => {
    const [isDone, finish] = flag();
    setTimeout(() => {}, 5);
    world.unannounced(0.015, finish);
    await wait(isDone, { interval: 10, ...impatient, eager: true, delay: 0 });
    expect(Date.now()).toBe(0);
  });

  test.each([
    ['0 ms timers', 101, () => nap(0)],
    ['immediates', 10_000, () => new Promise(setImmediate)],
  ])('a chain of %s gets about %i links at one instant', async (_, links, link) => {
    const counts = new Map<number, number>();
    const spin = async () => {
      for (;;) await link().then(() => counts.set(Date.now(), (counts.get(Date.now()) ?? 0) + 1));
    };
    void nap(5).then(spin);
    await wait(flagAfter(6), { ...impatient, interval: 6 });
    expect(counts.get(5)! / links).toBeCloseTo(1, 1);
  });

  test('each instant has its own allowance, on top of the timers that are due together', async () => {
    const ends: number[] = [];
    const chain = async () => {
      for (let n = 0; n < 80; n++) await nap(0);
      ends.push(Date.now());
    };
    for (let n = 0; n < 300; n++) setTimeout(() => {}, 10);
    for (const ms of [10, 20, 30]) void nap(ms).then(chain);
    await wait(flagAfter(40), impatient);
    expect(ends).toEqual([10, 20, 30]);
  });
});

describe('sharing the clock', () => {
  test("a timer's error rejects every wait", async () => {
    setTimeout(failWith('boom'), 10);
    const waits = [1, 2].map(() => rejectionOf(world.waitFor(() => false)));
    expect([await world.run(Promise.all(waits)), world.eventsLeft()]).toEqual([
      ['boom', 'boom'],
      0,
    ]);
  });

  test('a wait that is aborted leaves nothing running', async () => {
    const controller = new AbortController();
    world.unannounced(10.5, () => controller.abort('stop'));
    expect([await failure({ signal: controller.signal }), world.eventsLeft()]).toEqual(['stop', 0]);
  });

  test('a later wait counts from its own start', async () => {
    const late = nap(300).then(() =>
      world.waitFor(({ elapsed }) => elapsed >= 100 && elapsed, { interval: 50 }),
    );
    await wait(flagAfter(1000), impatient);
    expect(await late).toBe(100);
  });

  test('and listens for its own realTimeout', async () => {
    world.io('socket', 'listening');
    const isSet = flagAfter(HOUR);
    const listen = () => world.waitFor(isSet, { ...impatient, realTimeout: 200 });
    await world.run(Promise.all([listen(), nap(150).then(listen)]));
    expect(world.now()).toEqual(about(350));
  });

  test('time that has passed stays passed after clearAllTimers', async () => {
    void nap(100).then(() => jest.clearAllTimers());
    const read = ({ attempt, elapsed }: { attempt: number; elapsed: number }) =>
      attempt === 2 && elapsed;
    expect(await world.run(world.waitFor(read, { ...impatient, interval: 150 }))).toBe(150);
  });

  test("the test's own advance is left alone, but not one that has thrown", async () => {
    const { clock } = setTimeout as unknown as { clock: { duringTick: boolean } };
    const ring = jest.fn(() => world.now());
    setTimeout(ring, 0);
    clock.duringTick = true;
    world.io('socket', 'idle');
    world.chain(0.5, 30);
    await wait(() => expect(ring).toHaveBeenCalled(), impatient);
    expect(ring).toHaveReturnedWith(about(30));
  });

  test("the clock's own advancing pauses for the wait, also if turned on later", async () => {
    const { clock } = setTimeout as unknown as { clock: { tickMode: { mode: string } } };
    const turnOn = () => jest.setTimerTickMode({ mode: 'interval', delta: HOUR });
    const modes: string[] = [];
    turnOn();
    setTimeout(turnOn, 10);
    const isSet = flagAfter(20);
    await wait(() => (modes.push(clock.tickMode.mode), isSet()), { interval: 20 });
    expect([...modes, clock.tickMode.mode]).toEqual(['manual', 'manual', 'interval']);
  });

  test('a wait that leaves the fake clock keeps the time spent, and gets its realTimeout', async () => {
    const leaveAt = (ms: number) => (
      jest.useFakeTimers(),
      setTimeout(() => jest.useRealTimers(), ms)
    );
    world.stall(77);
    leaveAt(900);
    await failure({ timeout: 1000, realTimeout: 0, interval: HOUR });
    expect(world.now() - 77).toEqual(about(100));
    leaveAt(900);
    await failure({ timeout: 1000, realTimeout: 400, interval: HOUR });
    expect(world.now() - 177).toEqual(about(403));
  });

  test.each([
    ['a pause', () => false],
    ['an attempt', never],
  ])('a wait takes to fake timers that come in %s', async (_, callback) => {
    jest.useRealTimers();
    world.unannounced(100, () => jest.useFakeTimers({ now: 0 }));
    await failure({ timeout: 1000, realTimeout: 0, interval: HOUR }, callback);
    expect([Date.now(), world.now()]).toEqual([900, about(100)]);
  });

  test('and to those that its caller installs next', async () => {
    jest.useRealTimers();
    const failing = failure({ timeout: 1000, realTimeout: 0 }, never);
    jest.useFakeTimers();
    await failing;
    expect(world.now()).toEqual(about(0));
  });
});

describe('with a UI library', () => {
  let moves: string[];
  function integrate(
    aroundMove: (move: () => void) => unknown = (move) => (
      moves.push('in'),
      move(),
      moves.push('out')
    ),
  ) {
    moves = [];
    require('../../src/jest/ui/integration').integrationSlot.create = () => ({
      aroundWait: (run: () => unknown) => (moves.push('wait'), run()),
      aroundAttempt: (attempt: () => unknown) => attempt(),
      aroundMove,
      onFakeClock: () => (moves.push('join'), () => moves.push('leave')),
      whenRendered: (done: () => void) => (moves.push('rendered'), world.unnoticed(0, done)),
      onSettled: () => moves.push('settled'),
      notes: () => [],
    });
  }

  test('timers run inside its wrapper, whose error fails the wait', async () => {
    integrate();
    setTimeout(() => moves.push('timer'), 10);
    await wait(flagAfter(20));
    expect(moves.join()).toContain('in,timer,out');
    integrate(() => Promise.reject('broken'));
    expect(await failure({})).toBe('broken');
  });

  describe.each(['useFakeTimers', 'useRealTimers'] as const)('after a pass, with %s', (use) => {
    test.each<[string, () => void, number]>([
      ['nothing', () => {}, 0],
      ['a request', () => world.io('request', 'pending', 30), 0],
      ['a real timer', () => world.timer(30), 0],
      ['immediates', () => world.chain(0.005, 30), 30],
      ['0 ms timers', () => world.chain(1, 30), 30],
    ])('it waits for %s as long as it should', async (_, begin, ms) => {
      jest[use]();
      integrate();
      world.stall(5000);
      begin();
      await wait(() => true);
      expect(world.now() - 5000).toEqual(about(ms));
    });
  });

  test('on real timers, it waits for a chain of messages beside a request, unless aborted', async () => {
    jest.useRealTimers();
    integrate();
    const send = (until: number) => () =>
      void (world.now() < until && world.unannounced(0.009, send(until)));
    world.io('request', 'pending');
    send(10)();
    await wait(() => true);
    expect(world.now()).toEqual(about(10));

    const controller = new AbortController();
    send(20)();
    world.unnoticed(5, () => controller.abort('stop'));
    await failure({ signal: controller.signal }, () => true);
    // The request, and the next message.
    expect(world.eventsLeft()).toBe(2);
  });

  test('on real timers, an animation is left to run, once the view has rendered', async () => {
    jest.useRealTimers();
    integrate();
    world.chain(1);
    await wait(() => true);
    expect([world.now(), moves]).toEqual([about(28), ['wait', 'rendered', 'settled']]);
  });

  test('on real timers, an endless chain of immediates delays a pass for a second', async () => {
    jest.useRealTimers();
    integrate();
    world.chain(0.5);
    world.unnoticed(10, () => world.stall(980));
    await wait(() => true);
    expect(world.now()).toEqual(about(1000));
  });

  test.each([
    ['useFakeTimers', ['wait', 'join', 'settled', 'leave']],
    ['useRealTimers', ['wait', 'settled']],
  ] as const)('with %s, it settles inside the one call of its wrapper', async (use, calls) => {
    jest[use]();
    integrate();
    world.chain(1, 5);
    await wait(() => true);
    expect(moves).toEqual(calls);
  });
});

describe('on the real clock', () => {
  beforeEach(() => void jest.useRealTimers());

  test('attempts keep the interval, up to the deadline', async () => {
    world.unannounced(20);
    const times = await attemptTimes({ timeout: 120, interval: 50 });
    expect([times, world.eventsLeft()]).toEqual([[0, 50, 100, about(120)], 0]);
  });

  test('an eager wait tries again at once, and then after each callback', async () => {
    world.unannounced(20);
    expect(await attemptTimes({ timeout: 100 })).toEqual([0, 0, 20, 70, about(100)]);
  });

  test('a costly one is held to a quarter of the time', async () => {
    world.chain(0.5);
    const callback = jest.fn(() => (world.stall(10), false));
    world.configure({ interval: HOUR });
    await failure({ timeout: 1000 }, callback);
    expect(callback.mock.calls.length).toEqual(expect.closeTo(29, -0.7));
  });

  test.each<[string, () => void, number]>([
    ['its own work', () => {}, 3],
    ['older work that ended during it', () => world.io('request', 'pending', 15), 4],
    ['another wait that ended during it', () => void world.waitFor(() => true, { delay: 15 }), 4],
  ])('after an async attempt, %s makes %i attempts in all', async (_, begin, attempts) => {
    world.configure({ interval: HOUR });
    begin();
    const callback = jest.fn(() =>
      new Promise<void>((end) => world.io('request', 'pending', 10, end)).then(() => false),
    );
    await failure({ timeout: 500 }, callback);
    expect(callback).toHaveBeenCalledTimes(attempts);
  });

  test('each change to the DOM brings an attempt, however many there are', async () => {
    const changes = [...Array(20).keys()].map((n) => 2 + 2 * n);
    for (const ms of changes) world.unnoticed(ms, world.changeDom);
    const times = await attemptTimes({ timeout: 60 });
    expect([times, world.observerCount()]).toEqual([[0, 0, ...changes, about(60)], 0]);
  });

  test('one during an attempt brings another, but is rationed', async () => {
    world.configure({ interval: HOUR });
    const callback = jest.fn(async () => (await null, world.changeDom(), false));
    await failure({ timeout: 100 }, callback);
    expect(callback.mock.calls.length).toEqual(expect.closeTo(14, -0.8));
  });

  test('at a fixed interval, the DOM is not watched', async () => {
    const countObservers = ({ attempt }: { attempt: number }) =>
      attempt === 2 && [world.observerCount()];
    expect(await world.run(world.waitFor(countObservers, { interval: 5 }))).toEqual([0]);
  });

  test('stableFor ends on time, between two intervals', async () => {
    await wait(() => true, { interval: 50, stableFor: 70 });
    expect(world.now()).toEqual(about(70));
  });

  test('an attempt that hangs is given up on, and one that ends leaves nothing running', async () => {
    await failure({ timeout: 100 }, never);
    await wait(async () => true);
    expect([world.now(), world.eventsLeft()]).toEqual([about(100), 0]);
  });

  test('with no deadline, nothing but the attempt is left running', async () => {
    await expect(wait(never, { timeout: Infinity })).rejects.toThrow('It hangs.');
    expect(world.eventsLeft()).toBe(0);
  });

  test("the drop-in's count of attempts ends it, but with an option of ours the time does", async () => {
    const times = (options: object) =>
      attemptTimes({ timeout: 100, ...options }, world.now, world.waitForExpect);
    expect(await times({ interval: 80 })).toEqual([about(0), about(80), about(160)]);
    const start = world.now();
    const delayed = await times({ interval: 80, delay: 10 });
    expect(delayed.map((time) => time - start)).toEqual([about(10), about(90), about(170)]);
  });
});

describe('fastForward', () => {
  const advance = (ms: number, options = {}) => world.run(world.fastForward(ms, options));

  test('a number takes no real time, though no timer is pending, and leaves nothing', async () => {
    await advance(HOUR);
    expect([Date.now(), world.now(), world.eventsLeft()]).toEqual([HOUR, about(0), 0]);
  });

  test('work that is owed at its end is awaited, with the clock standing still', async () => {
    setTimeout(() => world.io('request', 'pending', 300), HOUR);
    await advance(HOUR);
    expect([Date.now(), world.now()]).toEqual([HOUR, about(300)]);
  });

  test.each([
    [0, 1000],
    [2000, 2000],
  ])('endless work at its end, with realTimeout %i, costs %i ms', async (realTimeout, ms) => {
    const again = () => world.io('request', 'pending', 100, again);
    setTimeout(again, HOUR);
    await advance(HOUR, { realTimeout });
    expect([Date.now(), world.now()]).toEqual([HOUR, about(ms)]);
  });

  test.each([
    ['at the real pace', () => world.configure({ advanceTimers: 'realTime' })],
    ['on real timers', () => jest.useRealTimers()],
  ])('%s, a number takes that long', async (_, prepare) => {
    prepare();
    await advance(200);
    expect(world.now()).toEqual(about(200));
  });

  test('a silent connection costs its second once, and not at each call', async () => {
    world.io('socket', 'listening');
    for (let step = 0; step < 6; step++) await advance(HOUR);
    expect([Date.now(), world.now()]).toEqual([6 * HOUR, about(1000)]);
  });

  test('a read costs its tail, on the way or at the end', async () => {
    for (const ms of [1000, HOUR]) setTimeout(() => world.io('socket', 'tail'), ms);
    await advance(HOUR, { realTimeout: 0 });
    expect([Date.now(), world.now()]).toEqual([HOUR, about(200)]);
  });

  test('the time that has passed counts when the timers turn real on the way', async () => {
    setTimeout(() => jest.useRealTimers(), 100);
    await advance(300);
    expect(world.now()).toEqual(about(200));
  });

  test('with no timer to go to, it spends no fake day, so the action can sleep later', async () => {
    const action = new Promise<void>((done) => world.unannounced(2000, done)).then(() => nap(HOUR));
    await world.run(world.fastForward(action));
    expect([Date.now() - HOUR, world.eventsLeft()]).toEqual([about(1996), 0]);
  });

  test.each<[string, () => void, string]>([
    ['nothing', () => {}, 'No timer or I/O is pending.'],
    ['an endless chain', () => world.chain(1), 'Still pending: a real timer of 1 ms.'],
    ['a child', () => world.io('child', 'pending'), 'Still pending: a child.'],
  ])('beside %s, it gives up after defaults.timeout of real time', async (_, begin, pending) => {
    world.configure({ timeout: 1500 });
    begin();
    const error = await world.run(rejectionOf(world.fastForward(never())));
    expect(error.message).toBe(`The action did not settle within 1500 ms of real time. ${pending}`);
    expect(world.now()).toEqual(about(1500));
  });

  test('the real time that the action takes to start counts', async () => {
    world.configure({ timeout: 1500 });
    await world.run(rejectionOf(world.fastForward(() => (world.stall(500), never()))));
    expect(world.now()).toEqual(about(1500));
  });

  test('a given timeout sets no limit in real time', async () => {
    world.configure({ timeout: 100 });
    const action = new Promise<void>((done) => world.io('request', 'pending', 600, done));
    await world.run(world.fastForward(action, { timeout: HOUR }));
    expect(world.now()).toEqual(about(600));
  });
});

describe.each(['useFakeTimers', 'useRealTimers'] as const)('waitForIdle, with %s', (use) => {
  beforeEach(() => void jest[use]());

  test.each<[string, () => void]>([
    ['a request', () => world.io('request', 'pending', 2500)],
    ['a child', () => world.io('child', 'pending', 2500)],
    ['a chain of 0 ms timers', () => world.chain(1, 2500)],
  ])('%s is awaited for longer than a second, and nothing is left', async (_, begin) => {
    begin();
    await world.run(world.waitForIdle());
    expect([world.now(), world.eventsLeft()]).toEqual([about(2500), 0]);
  });

  test.each<[string, () => void]>([
    ['an idle connection', () => world.io('socket', 'listening')],
    ['a real timer that is not yet due', () => world.timer(50)],
  ])('%s is not awaited', async (_, begin) => {
    begin();
    await world.run(world.waitForIdle());
    expect(world.now()).toEqual(about(0));
  });

  test.each<[string, () => void, number | undefined, number]>([
    ['a read', () => world.io('socket', 'tail'), undefined, 100],
    ['a long poll', () => world.io('socket', 'pending'), 300, 300],
    ['one that began earlier', () => (world.io('socket', 'pending'), world.stall(200)), 300, 300],
    ['a child', () => world.io('child', 'pending'), 300, 300],
    ['a request, which is no guess', () => world.io('request', 'pending', 900), 300, 900],
  ])('%s is awaited as maxSilence says', async (_, begin, maxSilence, ms) => {
    begin();
    await world.run(world.waitForIdle({ maxSilence }));
    expect(world.now()).toEqual(about(ms));
  });

  test.each<[string, 'socket' | 'request', number | undefined, RegExp[]]>([
    ['a guess', 'socket', undefined, [/only a guess .* a socket\. .* pass maxSilence\.$/]],
    ['one that was not silent for long enough', 'socket', 5000, [/lower maxSilence\.$/]],
    ['known work', 'request', undefined, []],
  ])('a timeout on %s has the hint that fits', async (_, what, maxSilence, expected) => {
    world.io(what, 'pending');
    const error = await world.run(rejectionOf(world.waitForIdle({ timeout: 50, maxSilence })));
    expect(hints(error)).toEqual(expected.map((hint) => expect.stringMatching(hint)));
  });

  test('a callback that comes after one quiet turn is seen, and so is its work', async () => {
    world.unannounced(0.015, () => world.io('request', 'pending', 300));
    await world.run(world.waitForIdle());
    expect(world.now()).toEqual(about(300));
  });

  test('owed work is looked at each millisecond, and not in a busy loop', async () => {
    world.io('request', 'pending', 100);
    await world.run(world.waitForIdle());
    expect(world.eventCount()).toBeLessThan(300);
  });

  test('an abort leaves nothing but the work', async () => {
    const controller = new AbortController();
    world.io('request', 'pending');
    world.unnoticed(50, () => controller.abort(new Error('enough')));
    const error = await world.run(rejectionOf(world.waitForIdle({ signal: controller.signal })));
    expect([error.message, world.now(), world.eventsLeft()]).toEqual(['enough', about(50), 1]);
  });

  test('it gives up after defaults.timeout of real time', async () => {
    world.configure({ timeout: 1500 });
    world.io('request', 'pending');
    const error = await world.run(rejectionOf(world.waitForIdle()));
    expect([error.message, world.now()]).toEqual([
      'The process was not idle within 1500 ms. Still pending: a request.',
      about(1500),
    ]);
  });

  test('callbacks that follow each other with nothing seen pending are named', async () => {
    const send = () => void world.unannounced(0.009, send);
    send();
    await expect(world.run(world.waitForIdle({ timeout: 5 }))).rejects.toThrow(
      'a chain of callbacks',
    );
  });
});

describe.each([
  ['modern', {}],
  ['legacy', { legacyFakeTimers: true }],
])('waitForIdle, on %s fake timers', (_, config) => {
  beforeEach(() => {
    jest.useRealTimers();
    jest.useFakeTimers(config).clearAllTimers();
  });

  test('runs a chain of 0 ms timers to its end, and no timer that is not yet due', async () => {
    const later = jest.fn();
    setTimeout(later, 1);
    let links = 0;
    const link = () => void (++links < 500 && setTimeout(link, 0));
    setTimeout(link, 0);
    await world.run(world.waitForIdle());
    expect([links, later.mock.calls, world.eventsLeft()]).toEqual([500, [], 0]);
  });

  test('names an endless one', async () => {
    const link = () => void setTimeout(link, 0);
    link();
    const error = await world.run(rejectionOf(world.waitForIdle({ timeout: 5 })));
    expect(error.message).toMatch(
      /^The process was not idle within 5 ms\. Still pending: a chain of fake immediates or 0 ms timers, set by link /,
    );
  });
});
