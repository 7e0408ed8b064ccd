// The parts of skip-sleeps that need no skipping to be tested.
import { processTime, ProcessTime } from '../../src/time/process-time';
import type { NodeTimer } from '../../src/node/node-timer';
import type { Block, Test } from '../../src/jest/guard/circus';
import { ClockWatching } from '../../src/skip-sleeps/clocks/clock-watching';
import { Replacements } from '../../src/skip-sleeps/clocks/replace';
import { Readings } from '../../src/skip-sleeps/clocks/readings';
import { shiftWindow } from '../../src/skip-sleeps/clocks/window';
import { LastResort } from '../../src/skip-sleeps/last-resort';
import { Scopes } from '../../src/skip-sleeps/scopes';
import { isRunOnRealTime } from '../../src/skip-sleeps/install';
import { schedule } from '../../src/time/schedule';
import type { Work } from '../../src/work/resources/work';
import { realNow, realSleep } from '../support/helpers';
import { HOUR, inHours } from '../support/skipping';

afterEach(() => jest.restoreAllMocks());

describe('a failing test', () => {
  const block = { type: 'describeBlock' } as Block;
  const newTest = () => ({ type: 'test', parent: block }) as Test;
  const REMEDY = 'To turn that off, call keepRealTime(), or set JEST_WAIT_FOR_REAL_TIME=1.';
  let skipped: number;
  let line: {
    name: 'skip-sleeps' | 'steady-time';
    unshiftedClocks: string[];
    onScopeChange(): void;
    onBetweenTests(): void;
  };
  let scopes: Scopes;
  beforeEach(() => {
    skipped = 0;
    line = { name: 'skip-sleeps', unshiftedClocks: [], onScopeChange() {}, onBetweenTests() {} };
    scopes = new Scopes(line);
    jest.spyOn(processTime, 'skipped', 'get').mockImplementation(() => skipped);
  });

  function linesOf(body: () => unknown, errors: unknown[] = ['failure']) {
    const test = newTest();
    scopes.runStep(test, body);
    scopes.runStep(test, () => {});
    scopes.onEnd(test, errors);
    return errors.filter((error) => error !== 'failure').map((error) => (error as Error).stack);
  }

  test('gets no line before any skip, and a passing one never', () => {
    expect([linesOf(() => {}), linesOf(() => (skipped += 5), [])]).toEqual([[], []]);
  });

  test('is told what was skipped in it and before it', () => {
    expect([
      linesOf(() => (skipped += 4.5)),
      linesOf(() => {}),
      linesOf(() => (skipped += 2)),
    ]).toEqual([
      [`Hint: skip-sleeps skipped 5 ms in this test. ${REMEDY}`],
      [`Hint: skip-sleeps skipped 5 ms earlier in its file. ${REMEDY}`],
      [`Hint: skip-sleeps skipped 2 ms in this test and 5 ms earlier in its file. ${REMEDY}`],
    ]);
  });

  test('is told of the last resort, and the next one is not', () => {
    const skip = () => ((skipped += 5), scopes.onSkip(['a child', 'a socket']));
    expect(linesOf(skip)[0]).toContain('test, as a last resort past a child and a socket. To');
    expect(linesOf(() => {})[0]).not.toContain('last resort');
  });

  test('gets none if it kept real time, by itself or through its block', () => {
    skipped = 5;
    expect(linesOf(() => scopes.keepRealTime())).toEqual([]);
    expect(linesOf(() => {})).toHaveLength(1);
    scopes.runStep(block, () => scopes.keepRealTime());
    expect(linesOf(() => expect(scopes.isRealTime()).toBe(true))).toEqual([]);
  });

  test('is told that time was steady, unless it kept real time', () => {
    line.name = 'steady-time';
    expect([
      linesOf(() => {}),
      linesOf(() => (skipped += 5)),
      linesOf(() => scopes.keepRealTime()),
    ]).toEqual([
      [`Hint: steady-time counted work at a twentieth of its time. ${REMEDY}`],
      [
        `Hint: steady-time counted work at a twentieth of its time, and skipped 5 ms in this test. ${REMEDY}`,
      ],
      [],
    ]);
  });

  test('is told of a clock that could not be shifted', () => {
    line.unshiftedClocks = ['Date'];
    expect(linesOf(() => {})).toEqual([
      'Hint: skip-sleeps skipped nothing, as it could not shift Date.',
    ]);
  });

  test('keeps time real for those that run beside it, until it ends', () => {
    const [first, second] = [newTest(), newTest()];
    scopes.runStep(first, () => scopes.keepRealTime());
    scopes.runStep(second, () => {});
    const during = scopes.isRealTime();
    scopes.onEnd(first, []);
    expect([during, scopes.isRealTime()]).toEqual([true, false]);
  });
});

describe('the last resort', () => {
  const sleeping = { work: [], waits: [{ horizon: undefined, keepsRealPace: false }] };

  test('gives back, once, what was withheld since a limit began', () => {
    const lastResort = new LastResort();
    let isOver = false;
    lastResort.withhold(500, sleeping);
    const extension = lastResort.onLimit(1000, () => isOver);
    lastResort.withhold(30, sleeping);
    expect([lastResort.onLimit(1000, () => false)(), lastResort.isOn()]).toEqual([0, false]);
    expect([extension(), lastResort.isOn()]).toEqual([30, true]);
    lastResort.withhold(30, sleeping);
    isOver = true;
    expect([extension(), lastResort.isOn()]).toEqual([0, false]);
  });

  const [OLDER, OWN] = [-Infinity, Infinity];
  const query = (silentFor: number): Work[] => [
    { kind: 'guessed', expecting: 'reply', name: '', silentFor, canPush: true, hasOwnClock: true },
  ];
  test.each<[string, number, number, boolean, Work[], boolean]>([
    ['a timeout', OLDER, 50, false, [], true],
    ["the test's interval", OWN, 50, true, [], true],
    ['an older interval', OLDER, 50, true, [], false],
    ['a timeout, beside an older long poll', OWN, 50, false, query(HOUR), true],
    ["a heartbeat, beside the test's query", OWN, 999, false, query(-1), false],
    ['an interval, beside that', OWN, HOUR, true, query(-1), false],
    ['an older timeout, beside that', OLDER, HOUR, false, query(-1), false],
    ['a long timeout that races it', OWN, 1000, false, query(-1), true],
  ])('whether %s earns time', (_, startedAt, delay, repeats, work, expected) => {
    jest
      .spyOn(schedule, 'hasSleeper')
      .mockImplementation((test) => test({ startedAt, delay, repeats }));
    const lastResort = new LastResort();
    const extension = lastResort.onLimit(1000, () => false);
    lastResort.withhold(30, { work, waits: [] });
    expect(extension() > 0).toBe(expected);
  });

  test.each([
    [0, ['timeout', 'later']],
    [60_000, ['later']],
  ])("with %i ms withheld, Jest's timeout and a later timer run as %j", async (ms, expected) => {
    const lastResort = new LastResort();
    const order: string[] = [];
    const timeout = setTimeout(() => order.push('timeout'), 5);
    lastResort.onTestTimeout(timeout as unknown as NodeTimer);
    lastResort.withhold(ms, sleeping);
    order.push(await realSleep(5, 'later'));
    const wasOn = lastResort.isOn();
    clearTimeout(timeout);
    expect([order, wasOn, lastResort.isOn()]).toEqual([expected, ms > 0, false]);
  });
});

test.each([
  ['1', true],
  ['true', true],
  ['0', false],
  ['false', false],
  ['', false],
  [undefined, false],
])('with JEST_WAIT_FOR_REAL_TIME=%s, whether the run keeps real time: %s', (value, expected) => {
  jest.replaceProperty(process, 'env', { JEST_WAIT_FOR_REAL_TIME: value });
  expect(isRunOnRealTime()).toBe(expected);
});

test('any other value is refused', () => {
  jest.replaceProperty(process, 'env', { JEST_WAIT_FOR_REAL_TIME: 'on' });
  expect(isRunOnRealTime).toThrow('JEST_WAIT_FOR_REAL_TIME must be 1 or 0, but got "on".');
});

describe('a replacement', () => {
  test('keeps its attributes, and is undone unless somebody has replaced it since', () => {
    const replace = new Replacements();
    const owner = Object.defineProperty(Object.create({ inherited: 1 }), 'fixed', {
      value: 1,
      writable: true,
    });
    owner.wrapped = 1;
    for (const name of ['inherited', 'fixed', 'wrapped']) replace.set(owner, name, 2);
    expect([owner.inherited, owner.fixed, Object.keys(owner)]).toEqual([2, 2, ['wrapped']]);
    owner.wrapped = 3;
    replace.restore();
    expect([owner.fixed, owner.wrapped, Object.hasOwn(owner, 'inherited')]).toEqual([1, 3, false]);
  });

  test('goes behind a fake clock', () => {
    const clock = { _now: 'real' };
    const owner = { now: { clock } };
    new Replacements().set(owner, 'now', 'shifted');
    expect(owner).toEqual({ now: { clock: { _now: 'shifted' } } });
  });

  test.each([
    ['is frozen', Object.freeze({ now: 1 })],
    ['ignores it', new Proxy({ now: 1 }, { defineProperty: () => true })],
  ])('throws if its owner %s', (_, owner) => {
    expect(() => new Replacements().set(owner, 'now', 2)).toThrow(/now/);
  });
});

describe("a window's own performance", () => {
  const replace = new Replacements();
  const time = new ProcessTime(realNow);
  const readings = new Readings(time);
  afterEach(() => replace.restore());

  /** The hours that a skip of one adds to its `now`, and to a frame. */
  function shift(now: () => number, document?: object) {
    replace.set(globalThis, 'performance', { now });
    replace.set(globalThis, 'document', document);
    replace.set(globalThis, 'requestAnimationFrame', (run: (time: number) => void) => run(now()));
    shiftWindow(replace, readings);
    const read = () => {
      const frame = jest.fn();
      requestAnimationFrame(frame);
      return [performance.now(), frame.mock.calls[0][0]];
    };
    const before = read();
    time.skip(HOUR);
    return read().map((after, n) => inHours(after - before[n]));
  }

  test.each<[string, () => number, object | undefined, number[]]>([
    ["is shifted with its frames, as the old jsdom's", () => realNow() - 500, {}, [1, 1]],
    ['is shifted if it rounds down', () => Math.floor(realNow()), {}, [1, 1]],
    ['is shifted without them where there is no DOM', () => realNow(), undefined, [1, 0]],
    ["is not shifted twice if it is built on Node's", () => readings.now(), {}, [1, 1]],
    ['is left alone if it is a stub', () => 7, {}, [0, 0]],
    ['is left alone if it is a mock', jest.fn(() => realNow()), {}, [0, 0]],
    ["is shifted if it is React Native's mock", jest.fn(Date.now), undefined, [1, 1]],
  ])('%s', (_, now, document, expected) => {
    expect(shift(now, document)).toEqual(expected);
  });
});

describe('at a slow pace, readings of a clock', () => {
  test.each([
    ['that follow each other closely count in full', 0.004, 1],
    ['with work between them do not', 0.006, 0.05],
  ])('%s', (_, gap, share) => {
    let real = 0;
    const time = new ProcessTime(() => real);
    const watching = new ClockWatching(time, () => real);
    time.setPace(1 / 20);
    for (; real < 100; real += gap) watching.onReading();
    expect([Math.round(time.now()), time.skipped]).toEqual([100 * share, 0]);
  });
});
