import type { AttemptContext, WaitOptions } from '../../src';
import { failWith, never } from '../support/helpers';
import { simulatedNode } from '../support/simulated-node';

let node: ReturnType<typeof simulatedNode>;
beforeEach(() => void (node = simulatedNode()));
afterEach(() => jest.restoreAllMocks());

function record(
  options: WaitOptions,
  callback: (context: AttemptContext) => unknown = () => false,
) {
  const times: number[] = [];
  const ended = node.waitFor((context) => (times.push(node.now()), callback(context)), options);
  return { times, ended: ended.catch(() => {}) };
}

async function attemptTimes(...args: Parameters<typeof record>) {
  const { times, ended } = record(...args);
  // Nothing of the wait's may keep the loop running after it.
  expect(await node.run(ended)).toBe(node.now());
  return times;
}

async function keepBusy(until: number) {
  while (node.now() < until) await node.timer(1);
}

describe('an eager wait', () => {
  test('in an idle process tries twice early, and then at the interval', async () => {
    expect(await attemptTimes({ timeout: 180 })).toEqual([0, 0, 1, 51, 101, 151, 182]);
    expect(node.wakeUps()).toBe(6);
  });

  test.each(['timer', 'io'] as const)('tries at once after a %s, and once more', async (kind) => {
    void node[kind](20);
    expect(await attemptTimes({ timeout: 100 })).toEqual([0, 0, 1, 20, 21, 71, 102]);
  });

  test('needs no follow-up once more activity has come', async () => {
    void node.io(20).then(() => node.io(0.5));
    expect(await attemptTimes({ timeout: 60 })).toEqual([0, 0, 1, 20, 20.5, 21.5, 62.5]);
  });

  test('in a busy process settles at one attempt in 40 ms', async () => {
    void keepBusy(990);
    const times = await attemptTimes({ timeout: 1000 });
    expect(times.length).toBeLessThan(40);
    for (const index of [25, 30]) expect(times[index]! - times[index - 1]!).toBeCloseTo(40, -0.5);
  });

  test('rests no longer than its interval', async () => {
    void keepBusy(290);
    const times = await attemptTimes({ timeout: 300, interval: 10, eager: true });
    expect(Math.max(...times.slice(1).map((at, index) => at - times[index]!))).toBe(10);
  });

  test('with a costly callback leaves most of the time to other code', async () => {
    void keepBusy(900);
    const times = await attemptTimes({ timeout: 1000 }, () => (node.stall(20), false));
    expect((times.length * 20) / node.now()).toBeLessThan(0.35);
  });

  test('does not count a slow first attempt against the next', async () => {
    const callback = ({ attempt }: AttemptContext) => (
      attempt === 1 && node.stall(100),
      attempt === 3
    );
    expect(await attemptTimes({}, callback)).toEqual([0, 100, 101]);
  });

  test("does not take its callback's I/O for news", async () => {
    const callback = ({ attempt }: AttemptContext) => node.io(2).then(() => attempt === 5);
    expect(await attemptTimes({}, callback)).toEqual([0, 2, 5, 57, 109]);
  });

  test('watches at once again after an attempt without I/O', async () => {
    let isSet = false;
    const callback = ({ attempt }: AttemptContext) => {
      if (attempt === 3) void node.io(0).then(() => (isSet = true));
      return attempt === 2 ? node.io(2).then(() => false) : isSet;
    };
    expect(await attemptTimes({}, callback)).toEqual([0, 0, 3, 3]);
  });

  test.each([0.5, 40])(
    'lets overdue timers run when its own, at %d ms, is late',
    async (stallAt) => {
      let isSet = false;
      void node.timer(55).then(() => (isSet = true));
      const interrupt = ({ attempt }: AttemptContext) => {
        if (attempt === (stallAt < 1 ? 2 : 3)) void node.io(stallAt).then(() => node.stall(60));
        return isSet;
      };
      expect((await attemptTimes({}, interrupt)).at(-1)).toBeLessThanOrEqual(stallAt + 61);
    },
  );

  test('makes no extra attempt when timers fire early', async () => {
    node = simulatedNode({ earlyBy: 0.5 });
    expect(await attemptTimes({ timeout: 30 })).toEqual([0, 0, 1, 31.5]);
  });

  test('stops at the end of stableFor', async () => {
    expect(await attemptTimes({ stableFor: 70 }, () => true)).toEqual([0, 0, 1, 51, 71]);
  });
});

describe('waits at once', () => {
  test('fall into one beat, and do not wake each other between', async () => {
    const first = record({ timeout: 200 });
    const second = node.timer(20).then(() => record({ timeout: 180 }));
    await node.run(first.ended);
    expect(first.times).toEqual([0, 0, 1, 20, 21, 71, 121, 171, 202]);
    expect((await second).times).toEqual([20, 20, 21, 71, 121, 171, 202]);
  });

  test("an eager one tries with a fixed one's attempts, without follow-ups", async () => {
    const fixed = record({ timeout: 90, interval: 30 });
    expect((await attemptTimes({ timeout: 100 })).slice(0, 6)).toEqual([0, 0, 1, 30, 60, 90]);
    expect(fixed.times).toEqual([0, 30, 60, 91]);
  });

  test("a resting one is not hurried by another's timer, but still hears activity", async () => {
    const costly = ({ attempt }: AttemptContext) => (
      attempt === 3 && node.stall(40),
      attempt === 4
    );
    const run = async () => {
      record({ interval: 45, maxAttempts: 3 });
      const { times, ended } = record({ interval: 500, eager: true }, costly);
      await node.run(ended);
      return times.at(-1);
    };
    // It rests until 101. The other's last attempt, at 90, ends that wait, which is activity.
    expect(await run()).toBe(101);

    node = simulatedNode();
    record({ interval: 60, timeout: 130 });
    const { times, ended } = record({ interval: 500, eager: true }, costly);
    await node.run(ended);
    expect(times.at(-1)).toBe(120);
  });
});

describe('a fixed wait', () => {
  test('keeps its cadence in a busy process, and tries last a turn after the deadline', async () => {
    void keepBusy(100);
    expect(await attemptTimes({ timeout: 120, interval: 50 })).toEqual([0, 50, 100, 121]);
  });

  test('is never early', async () => {
    node = simulatedNode({ earlyBy: 0.5 });
    expect(await attemptTimes({ maxAttempts: 2, interval: 50 })).toEqual([0, 50.5]);
  });

  test('is not prolonged by I/O in flight', async () => {
    void node.io(500);
    expect(await node.run(record({ timeout: 20, interval: 50, realTimeout: 0 }).ended)).toBe(21);
  });
});

describe('an attempt that hangs', () => {
  test('is given up a turn after the deadline', async () => {
    expect(await node.run(record({ timeout: 250 }, never).ended)).toBe(251);
    expect(node.wakeUps()).toBe(4);
  });

  test('with no deadline lets the process exit', async () => {
    expect(await node.run(record({ timeout: Infinity }, never).ended)).toBeUndefined();
    expect(await node.run(node.waitForExpect(never, 10))).toBeUndefined();
    expect(node.now()).toBe(1);
  });
});

test('waitForExpect keeps its cadence past the deadline', async () => {
  expect(await node.run(node.waitForExpect(failWith('no'), 60, 50))).toBe(102);
});

test.each([
  ['a pause', { interval: 50 }, (): boolean => false, 5],
  ['an eager pause', {}, (): boolean => false, 5],
  ['an attempt', {}, never, 5],
  ['the last turn', { timeout: 5, interval: 50 }, (): boolean => false, 5.5],
])('an abort during %s leaves nothing running', async (_, options, callback, at) => {
  const controller = new AbortController();
  void node.io(at).then(() => controller.abort());
  const times = await attemptTimes({ ...options, signal: controller.signal }, callback);
  expect([node.now(), Math.max(...times) < at]).toEqual([at, true]);
});

describe('other hosts', () => {
  test('without immediates, only the first retries are early', async () => {
    node = simulatedNode({
      timers: ({ setTimeout, clearTimeout }) => ({ setTimeout, clearTimeout }),
    });
    void node.io(20);
    expect(await attemptTimes({ timeout: 60 }, async () => false)).toEqual([0, 1, 2, 52, 63]);
  });

  test('immediates that cannot be unref’d do not make the loop spin', async () => {
    const withoutUnref =
      (start: (...args: never[]) => unknown) =>
      (...args: never[]) =>
        Object.assign(start(...args) as object, { unref: undefined });
    node = simulatedNode({
      timers: (api) => ({
        ...api,
        setImmediate: withoutUnref(api.setImmediate!),
        setTimeout: withoutUnref(api.setTimeout!),
      }),
    });
    expect(await attemptTimes({ timeout: 60 })).toEqual([0, 0, 1, 51, 62]);
    expect(await node.run(record({ timeout: Infinity }, () => node.io(150)).ended)).toBe(
      node.now(),
    );
  });

  test('timers that Sinon has replaced are found on its clock', async () => {
    node = simulatedNode({
      timers(api) {
        const clock = Object.fromEntries(
          Object.entries(api).map(([name, real]) => [`_${name}`, real]),
        );
        return Object.fromEntries(
          Object.keys(api).map((name) => [name, Object.assign(failWith(name), { clock })]),
        );
      },
    });
    expect(await attemptTimes({ timeout: 60 })).toEqual([0, 0, 1, 51, 62]);
  });
});
