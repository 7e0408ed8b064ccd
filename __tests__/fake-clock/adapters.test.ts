// Each kind of fake timers, as the clock sees it.
import { jest } from '@jest/globals';
import { findInstalledTimers } from '../../src/fake-clock/adapters/installed';
import { nap, realSleep } from '../support/helpers';

// That of Jest 29, which has no heap and no tick modes.
const sinon10 = require('fake-timers-10').withGlobal(globalThis);
const TIMERS = ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'];
const open = () => findInstalledTimers()!.open()!;

let oldClock: { uninstall(): void } | undefined;
const installOld = (options = {}) =>
  void (oldClock = sinon10.install({ toFake: TIMERS, ...options }));
afterEach(() => {
  jest.restoreAllMocks();
  oldClock?.uninstall();
  oldClock = undefined;
  jest.useRealTimers();
});

describe.each([
  ['modern', () => jest.useFakeTimers()],
  ['legacy', () => jest.useFakeTimers({ legacyFakeTimers: true }).clearAllTimers()],
  ['older Sinon', () => installOld()],
])('%s', (_, install) => {
  let timers: ReturnType<typeof open>;
  let log: string[];
  let moved: () => number;
  const ring = (name: string) => () => void log.push(`${name} ${moved()}`);
  beforeEach(() => {
    install();
    timers = open();
    timers.advance(7);
    const start = timers.now();
    moved = () => timers.now() - start;
    log = [];
  });

  test('runs one timer at a time, the oldest first', () => {
    expect(timers.next()).toBeUndefined();
    setTimeout(ring('late'), 2500);
    setTimeout(ring('first'), 10);
    setTimeout(ring('second'), 10);
    const steps = [1, 2, 3].map(() => {
      const step = [[...timers.pending()].length, timers.next()!.dueIn];
      expect([...timers.pending()]).toContain(timers.next()!.timer);
      timers.runNext();
      return step;
    });
    expect(steps).toEqual([
      [3, 10],
      [2, 0],
      [1, 2490],
    ]);
    expect([log, timers.next()]).toEqual([['first 10', 'second 10', 'late 2500'], undefined]);
  });

  test('advances over the timers on the way, but for one that is cleared', () => {
    setTimeout(ring('last'), 30);
    const cleared = setTimeout(ring('cleared'), 20);
    setTimeout(() => (clearTimeout(cleared), ring('first')()), 10);
    setTimeout(ring('beyond'), 36);
    timers.advance(30);
    expect(log).toEqual(['first 10', 'last 30']);
    timers.advance(5);
    expect([moved(), timers.next()!.dueIn]).toEqual([35, 1]);
  });

  test.each([
    [0, 1],
    [1, 1],
    [4, 4],
  ])('repeats an interval of %i each %i ms', (ms, gap) => {
    setInterval(ring('tick'), ms);
    for (let n = 0; n < 2; n++) {
      timers.next();
      timers.runNext();
    }
    expect(log).toEqual([`tick ${ms}`, `tick ${ms + gap}`]);
  });

  test('gets past several intervals of 0', () => {
    let ticks = 0;
    for (let n = 0; n < 2; n++) setInterval(() => expect(++ticks).toBeLessThan(10), 0);
    timers.advance(1);
    expect(moved()).toBe(1);
  });
});

describe.each([
  ['modern', () => jest.useFakeTimers()],
  ['older Sinon', () => installOld({ toFake: [...TIMERS, 'setImmediate'] })],
])('%s, once deferrals are undone', (_, install) => {
  test('what a timer set with no delay is due now, and all else keeps its time', () => {
    install();
    const timers = open();
    const log: string[] = [];
    const start = timers.now();
    const ring = (name: string) => () => void log.push(`${name} ${timers.now() - start}`);
    setTimeout(ring('older'), 1);
    setTimeout(() => {
      setTimeout(ring('1 ms'), 1);
      setInterval(ring('interval'), 0);
      setTimeout(ring('0 ms'), 0);
      setTimeout(ring('no delay'));
      setImmediate(ring('immediate'));
    }, 0);
    timers.runNext();
    timers.undoDeferrals!();
    for (let n = 0; n < 6; n++) timers.runNext();
    expect(log).toEqual(['immediate 0', 'interval 0', '0 ms 0', 'no delay 0', 'older 1', '1 ms 1']);
    // Only its first tick has no delay.
    timers.runNext();
    timers.undoDeferrals!();
    expect([log.at(-1), timers.next()!.dueIn]).toEqual(['interval 1', 1]);
  });
});

describe('modern timers', () => {
  test('a faked tick comes first, and like an immediate is marked', () => {
    jest.useFakeTimers();
    const log: string[] = [];
    setTimeout(() => log.push('timer'), 5);
    setImmediate(() => log.push('immediate'));
    process.nextTick(() => log.push('tick'));
    const timers = open();
    const steps = [1, 2, 3].map(() => {
      const { dueIn, isImmediate = false } = timers.next()!;
      timers.runNext();
      return [dueIn, isImmediate, log.splice(0).join()];
    });
    expect(steps).toEqual([
      [0, true, 'tick'],
      [0, true, 'immediate'],
      [5, false, 'timer'],
    ]);
  });

  test.each(TIMERS)('are found through %s alone', (kept) => {
    jest.useFakeTimers();
    for (const name of TIMERS) if (name !== kept) jest.spyOn(globalThis, name as 'setTimeout');
    expect(findInstalledTimers()?.open()).toBeDefined();
  });

  test.each<[('setTimeout' | 'setInterval')[], boolean]>([
    [['setTimeout'], true],
    [['setInterval'], true],
    [['setTimeout', 'setInterval'], false],
  ])('without %j, are moved: %s', (doNotFake, isMoved) => {
    jest.useFakeTimers({ doNotFake });
    expect(!!open()).toBe(isMoved);
  });

  test.each(['next', 'tick', 'runMicrotasks'])('are left alone if they lack %s', (name) => {
    jest.useFakeTimers();
    Reflect.set(findInstalledTimers()!.identity, name, undefined);
    expect(open()).toBeUndefined();
  });

  test.each([[['hrtime']], [['hrtime', 'performance']]])('are read also without %j', (names) => {
    jest.useFakeTimers();
    for (const name of names) Reflect.set(findInstalledTimers()!.identity, name, undefined);
    const start = open().now();
    open().advance(1500);
    expect(open().now() - start).toBe(1500);
  });

  test("say when the test's own advance is under way", () => {
    jest.useFakeTimers();
    const seen = [open().isBeingAdvanced!()];
    setTimeout(() => seen.push(open().isBeingAdvanced!()), 1);
    jest.advanceTimersByTime(1);
    expect(seen).toEqual([false, true]);
  });

  test.each([
    ['a tick mode', () => jest.useFakeTimers({ advanceTimers: 1 })],
    ['an older interval', () => installOld({ shouldAdvanceTime: true, advanceTimeDelta: 1 })],
  ])('stop advancing by %s until resumed', async (_, install) => {
    install();
    const timers = open();
    const start = timers.now();
    timers.pause!();
    timers.pause!();
    await realSleep(10);
    timers.advance(3);
    expect(timers.now() - start).toBe(3);
    timers.resume!();
    await realSleep(10);
    expect(timers.now() - start).toBeGreaterThan(3);
  });

  test('do not resume once uninstalled', async () => {
    jest.useFakeTimers({ advanceTimers: 1 });
    const timers = open();
    timers.pause!();
    jest.useRealTimers();
    timers.resume!();
    const start = timers.now();
    await nap(10);
    expect(timers.now()).toBe(start);
  });
});

test('real timers are none, also under a spy', () => {
  expect(findInstalledTimers()).toBeUndefined();
  jest.spyOn(globalThis, 'setTimeout');
  expect(findInstalledTimers()).toBeUndefined();
});

test('legacy timers whose implementation a test has replaced are left alone', () => {
  jest.useFakeTimers({ legacyFakeTimers: true });
  const { set } = Map.prototype;
  for (const implementation of [() => new Map().set('key', undefined), undefined]) {
    jest.mocked(setTimeout).mockImplementation(implementation as never);
    expect(findInstalledTimers()!.open()).toBeUndefined();
  }
  expect(Map.prototype.set).toBe(set);
});
