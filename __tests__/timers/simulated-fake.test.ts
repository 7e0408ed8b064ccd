import type { AttemptContext, WaitOptions } from '../../src';
import { failWith, flagAfter, nap, never } from '../support/helpers';
import { simulatedNode } from '../support/simulated-node';

let node: ReturnType<typeof simulatedNode>;
beforeEach(() => {
  node = simulatedNode();
  jest.useFakeTimers({ now: 0 });
});
afterEach(() => {
  jest.useRealTimers();
  jest.restoreAllMocks();
});

const moment = () => `${jest.now()}@${node.now()}`;

/** Notes each attempt as `fake time@real time`. */
function record(
  options: WaitOptions,
  callback: (context: AttemptContext) => unknown = () => false,
) {
  const moments: string[] = [];
  const ended = node.waitFor((context) => (moments.push(moment()), callback(context)), options);
  return { moments, ended: ended.catch(() => {}) };
}

async function attempts(...args: Parameters<typeof record>) {
  const { moments, ended } = record(...args);
  expect(await node.run(ended)).toBeDefined();
  return moments.join(' ');
}

describe('skipping', () => {
  test('takes no real time, and looks once after each timer', async () => {
    setTimeout(() => {}, 700);
    expect(await attempts({}, flagAfter(3000))).toBe('0@0 0@0 700@0 3000@0');
  });

  test('aims at the earliest timer, whatever was set after it', async () => {
    const isSet = flagAfter(700);
    setTimeout(() => {}, 60_000);
    expect(await attempts({}, isSet)).toBe('0@0 0@0 700@0');
  });

  test('stops at the end of stableFor, having looked after each timer', async () => {
    for (const ms of [30, 1000]) setTimeout(() => {}, ms);
    expect(await attempts({ stableFor: 70, interval: 500 }, () => true)).toBe('0@0 30@0 70@40');
  });

  test('holds the clock for a wait that is about to make its last attempt', async () => {
    const isSet = flagAfter(60);
    setInterval(() => {}, 10);
    record({}, isSet);
    expect(await attempts({ timeout: 50, interval: 50, realTimeout: 0 }, isSet)).toBe('0@0 50@1');
  });

  test("looks once more for an attempt's own I/O, and no more", async () => {
    const isSet = flagAfter(3000);
    expect(await attempts({}, () => node.io(5).then(isSet))).toBe('0@0 0@5 3000@10');
  });

  test('waits a turn for a real 0 ms timer, before the first skip and after a fake timer', async () => {
    void node.timer(0);
    setTimeout(() => node.timer(0), 700);
    expect(await attempts({}, flagAfter(3000))).toBe('0@0 0@1 700@2 3000@2');
  });

  test('and for a chain of real immediates', async () => {
    let isDone = false;
    void nap(100)
      .then(node.immediate)
      .then(node.immediate)
      .then(() => (isDone = true));
    setTimeout(() => {}, 200);
    expect(await attempts({}, () => isDone)).toBe('0@0 0@0 100@1');
  });

  test('but only for the first hundred timers', async () => {
    setInterval(() => node.timer(0), 10);
    expect(await attempts({}, flagAfter(1505))).toMatch(/ 1000@100 1010@100 .* 1505@100$/);
  });

  test("always, where Node's timers cannot be read", async () => {
    const hide =
      (start: (...args: never[]) => unknown) =>
      (...args: never[]) =>
        Object.assign(start(...args) as object, { _idleNext: undefined, _idlePrev: undefined });
    node = simulatedNode({ timers: (api) => ({ ...api, setTimeout: hide(api.setTimeout!) }) });
    expect(await attempts({}, flagAfter(3000))).toBe('0@0 0@1 3000@2');
  });

  test('tries once an interval after 250 early looks', async () => {
    setInterval(() => {}, 1);
    expect(await attempts({}, flagAfter(260))).toMatch(/ 248@0 249@0 299@0$/);
  });

  test('crosses a void in growing strides once realTimeout is up', async () => {
    expect(await attempts({ realTimeout: 120, timeout: 520 })).toBe(
      '0@0 0@0 50@50 100@100 100@120 150@120 200@120 250@120 313@120 392@120 490@120 520@121',
    );
  });

  test('or at a fixed interval', async () => {
    expect(await attempts({ realTimeout: 0, timeout: 400, interval: 99.5 })).toBe(
      '0@0 100@0 200@0 300@0 400@1',
    );
  });

  test('runs an endless chain of 0 ms timers a hundred times, and then lets time pass', async () => {
    let laps = 0;
    void (async () => {
      for (; ; laps++) await nap(0);
    })();
    await attempts({ interval: 5 }, () => jest.now() >= 5);
    expect(laps).toBe(105);
  });

  test('but never past the timeout', async () => {
    void (async () => {
      for (;;) await nap(0);
    })();
    await attempts({ interval: 50, timeout: 5, realTimeout: 0 });
    expect(jest.now()).toBe(5);
  });
});

describe('following real time', () => {
  test('with no timer pending, in few wake-ups', async () => {
    expect(await attempts({ timeout: 130 })).toBe('0@0 0@0 50@50 100@100 100@130 130@131');
    expect(node.wakeUps()).toBe(4);
  });

  test('brings the clock up to date every 50 ms', async () => {
    const seen = node.io(120).then(jest.now);
    await attempts({ timeout: 200, interval: 500 });
    expect(await seen).toBe(100);
  });

  test('with I/O in flight, timers fire at their real time', async () => {
    void node.io(200);
    expect(await attempts({}, flagAfter(70))).toBe('0@0 0@0 50@50 70@70');
  });

  test('and the clock skips when the I/O has ended', async () => {
    void node.io(30);
    expect(await attempts({}, flagAfter(3000))).toBe('0@0 0@0 0@30 3000@30');
  });

  test('but not before a look, even with the budget for attempts spent', async () => {
    let isDone = false;
    setTimeout(() => {}, 3000);
    void (async () => {
      await node.timer(0);
      for (let count = 0; count < 20; count++) await node.io(0.1);
      isDone = true;
    })();
    await attempts({}, () => isDone);
    expect(jest.getTimerCount()).toBe(1);
  });

  test('or when realTimeout is up', async () => {
    void node.io(2000);
    expect(await attempts({ realTimeout: 70 }, flagAfter(3000))).toBe(
      '0@0 0@0 50@50 50@70 3000@70',
    );
  });

  test('which is when the last of several waits has had its own', async () => {
    void node.io(2000);
    const isSet = flagAfter(3000);
    record({ realTimeout: 300 }, isSet);
    expect(await attempts({ realTimeout: 70 }, isSet)).toMatch(/ 3000@300$/);
  });

  test('starts afresh after a skip', async () => {
    setTimeout(() => node.io(200), 1000);
    void node.io(10);
    expect(await attempts({ interval: 1030 }, flagAfter(1030))).toBe('0@0 1030@40');
  });

  test('a timer set meanwhile gets its full time', async () => {
    void node.io(500);
    const firedAt = node
      .io(40)
      .then(() => nap(30))
      .then(node.now);
    await attempts({ timeout: 100, interval: 100 });
    expect(await firedAt).toBe(70);
  });

  test('activity brings an eager attempt and a follow-up, and no fixed one', async () => {
    void node.timer(20);
    const fixed = record({ timeout: 60, interval: 50 });
    expect(await attempts({ timeout: 60 })).toBe('0@0 0@0 0@20 20@21 50@60 60@61');
    expect(fixed.moments.join(' ')).toBe('0@0 50@50 60@61');
  });

  test('eager attempts are rationed, and one that is put off is not forgotten', async () => {
    let count = 0;
    void (async () => {
      for (; count < 100; count++) await node.timer(1);
    })();
    const { moments, ended } = record({ interval: 900, eager: true }, () => count === 100);
    expect(await node.run(ended)).toBeLessThanOrEqual(140);
    expect(moments.length).toBeLessThan(16);
  });

  test('a wait that joins a resting clock is served at once', async () => {
    record({ timeout: 200, interval: 200 });
    const joined = node.timer(10).then(() => node.waitFor(flagAfter(100)));
    expect(await node.run(joined)).toBe(10);
  });

  test('one wait looks when another has ended', async () => {
    let isDone = false;
    void record({ interval: 20, maxAttempts: 2 }).ended.then(() => (isDone = true));
    expect(await attempts({}, () => isDone)).toBe('0@0 0@0 20@20');
  });
});

describe('giving up', () => {
  beforeEach(() => void setTimeout(() => {}, 300));

  test('after realTimeout, trying at the real interval meanwhile', async () => {
    expect(await attempts({ timeout: 300, realTimeout: 130, interval: 100 })).toBe(
      '0@0 100@0 200@0 300@0 300@100 300@131',
    );
  });

  test('after the timeout, if that is shorter', async () => {
    expect(await node.run(record({ timeout: 300 }).ended)).toBe(301);
  });

  test('after the whole timeout with I/O in flight, or as soon as that ends', async () => {
    void node.io(1000);
    expect(await node.run(record({ timeout: 300, realTimeout: 10 }).ended)).toBe(301);
    void node.io(125);
    expect(await node.run(record({ timeout: 300, realTimeout: 10 }).ended)).toBe(1126);
  });

  test('on an attempt that hangs', async () => {
    expect(await node.run(record({ timeout: 400, realTimeout: 75 }, never).ended)).toBe(76);
    expect(jest.now()).toBe(400);
  });

  test('counting the time spent on each clock', async () => {
    void node.timer(10).then(() => jest.useRealTimers());
    expect(await node.run(record({ timeout: 500, interval: 1000, realTimeout: 100 }).ended)).toBe(
      211,
    );
  });
});

test('a pause goes on for what is left of it when the fake timers go', async () => {
  void node.timer(60).then(() => jest.useRealTimers());
  const { ended } = record({ interval: 100 }, ({ attempt }) => attempt === 2);
  expect(await node.run(ended)).toBe(110);
});

test('a spy on the real setTimeout is not a fake clock', async () => {
  jest.useRealTimers();
  jest.spyOn(globalThis, 'setTimeout');
  expect(await node.run(record({ timeout: 2000, interval: 5000 }).ended)).toBe(2001);
});

test('a clock whose inside is unknown is left alone', async () => {
  Object.assign(Reflect.get(setTimeout, 'clock'), { runMicrotasks: undefined });
  expect(await attempts({ interval: 50, timeout: 50 }, flagAfter(10))).toBe('0@0 0@51');
});

test('a clock without hrtime, as in a browser, still tells set time from elapsed time', async () => {
  Object.assign(Reflect.get(setTimeout, 'clock'), { hrtime: undefined });
  setTimeout(() => jest.setSystemTime(1e9), 10);
  expect(await attempts({}, flagAfter(20))).toBe('0@0 0@0 1000000000@0 1000000010@0');
});

test('a clock that keeps its timers in an object, as older ones do, is read too', async () => {
  const clock = Reflect.get(setTimeout, 'clock');
  const isSet = flagAfter(3000);
  const older = new Proxy(clock, {
    get: (target, key) =>
      key === 'timers'
        ? Object.fromEntries(target.timers)
        : key === 'methods'
          ? undefined
          : target[key],
  });
  Object.assign(setTimeout, { clock: older });
  expect(await attempts({}, isSet)).toBe('0@0 0@0 3000@0');
});

test('waitForExpect skips to a timer, and keeps the real cadence once its time is spent', async () => {
  setTimeout(() => {}, 100);
  const moments: string[] = [];
  await node.run(node.waitForExpect(() => failWith(moments.push(moment()))(), 100, 50));
  expect(moments.join(' ')).toBe('0@1 50@1 100@1 100@51 100@102');
});

describe('legacy timers', () => {
  beforeEach(() => {
    jest.useRealTimers();
    jest.useFakeTimers({ legacyFakeTimers: true });
    jest.clearAllTimers();
  });
  const since = (start: number) => (text: string) =>
    text.replace(/\d+(?=@)/g, (at) => `${Number(at) - start}`);

  test('get a look after each timer while following, and no other', async () => {
    const relative = since(jest.now());
    void node.io(200);
    expect(relative(await attempts({}, flagAfter(70)))).toBe('0@0 0@0 50@50 70@70');
  });

  test('a tick that has run is no pending timer', async () => {
    const relative = since(jest.now());
    process.nextTick(() => {});
    expect(relative(await attempts({ timeout: 50, interval: 50 }))).toBe('0@0 50@51');
  });

  test('a timer set while following gets its full time', async () => {
    void node.io(500);
    const firedAt = node
      .io(40)
      .then(() => nap(30))
      .then(node.now);
    await attempts({ timeout: 100, interval: 100 });
    expect(await firedAt).toBe(70);
  });

  test.each(['setTimeout', 'clearTimeout'] as const)(
    'with %s reset, they are left alone',
    async (name) => {
      const relative = since(jest.now());
      const isSet = flagAfter(10);
      jest.mocked(globalThis[name]).mockReset();
      expect(relative(await attempts({ interval: 50, timeout: 50 }, isSet))).toBe('0@0 0@51');
    },
  );
});
