// The clocks on a time of the test's own, which it skips by hand.
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runInThisContext } from 'node:vm';
import { ProcessTime } from '../../src/time/process-time';
import { shiftClocks, type ShiftedClocks } from '../../src/skip-sleeps/clocks';
import { shiftTemporal } from '../../src/skip-sleeps/clocks/calendar';
import { EngineTasks } from '../../src/skip-sleeps/clocks/engine-tasks';
import { FileWrites } from '../../src/skip-sleeps/clocks/file-writes';
import { Readings } from '../../src/skip-sleeps/clocks/readings';
import { Replacements } from '../../src/skip-sleeps/clocks/replace';
import { realNow } from '../support/helpers';
import { HOUR, inHours } from '../support/skipping';
import { EXIT, node } from '../support/programs';

const RealDate = Date;
const { now: realDate } = Date;
const realProcess: NodeJS.Process = runInThisContext('process');
const mocks = new Replacements();
let clocks: ShiftedClocks | undefined;

function shift() {
  const time = new ProcessTime(realNow);
  const followers = {
    writes: new FileWrites(),
    tasks: new EngineTasks(),
    aroundSyncChild: jest.fn((run: () => unknown) => run()),
  };
  clocks = shiftClocks(new Readings(time), followers);
  return { time, leftBehind: clocks.leftBehind, ...followers };
}

afterEach(() => {
  clocks?.restore();
  mocks.restore();
  jest.restoreAllMocks();
});

const subclass = (now: () => number) =>
  class extends class extends RealDate {} {
    constructor(time = now()) {
      super(time);
    }
    static override now = now;
  };

test.each<[string, () => void, number[], string[]]>([
  ['no mock', () => {}, [1, 1], []],
  ['a Date.now that stands still', () => mocks.set(Date, 'now', () => 7), [0, 1], []],
  ['a Date.now on the real time', () => mocks.set(Date, 'now', () => realDate()), [0, 1], ['Date']],
  [
    'a class that stands still',
    () =>
      mocks.set(
        globalThis,
        'Date',
        subclass(() => 7),
      ),
    [0, 0],
    [],
  ],
  [
    'a class on Date.now',
    () =>
      mocks.set(
        globalThis,
        'Date',
        subclass(() => RealDate.now()),
      ),
    [1, 1],
    [],
  ],
  [
    'a class whose dates alone are real',
    () => mocks.set(globalThis, 'Date', class extends RealDate {}),
    [1, 0],
    ['Date'],
  ],
])('with %s, a skip adds these hours to now() and to a new date: %j', (_, mock, hours, names) => {
  mock();
  const { time, leftBehind } = shift();
  const read = () => [Date.now(), +new Date()];
  const before = read();
  time.skip(HOUR);
  expect([read().map((date, n) => inHours(date - before[n]!)), leftBehind]).toEqual([hours, names]);
});

test('each way of asking Temporal for the time gives the shifted date', () => {
  const { Temporal } = require('@js-temporal/polyfill');
  mocks.set(globalThis, 'Temporal', Temporal);
  const readings = new Readings(new ProcessTime(realNow));
  jest.spyOn(readings, 'date').mockReturnValue(Date.UTC(2040, 0, 2, 23, 4, 5) + 0.5);
  shiftTemporal(mocks, readings);
  const { Now } = Temporal;
  const answers = [
    Now.instant(),
    Now.plainDateTimeISO('UTC'),
    Now.plainDateISO('+02:00'),
    Now.plainTimeISO('+02:00'),
  ];
  expect(answers.map(String)).toEqual([
    '2040-01-02T23:04:05.0005Z',
    '2040-01-02T23:04:05.0005',
    '2040-01-03',
    '01:04:05.0005',
  ]);
  const zoned = Now.zonedDateTimeISO();
  expect([zoned.timeZoneId, String(zoned.toInstant())]).toEqual([
    Now.timeZoneId(),
    String(answers[0]),
  ]);
});

test('each clock that refuses is named', () => {
  const refuse = () => {
    throw new TypeError('refused');
  };
  mocks.set(globalThis, 'Temporal', { Now: { instant() {} } });
  mocks.set(globalThis, 'performance', { now: () => realNow() });
  const spies = (['set', 'wrap', 'wrapGetter'] as const).map((name) =>
    jest.spyOn(Replacements.prototype, name).mockImplementation(refuse),
  );
  const { leftBehind } = shift();
  spies.forEach((spy) => spy.mockRestore());
  expect([...new Set(leftBehind)]).toEqual([
    'Date',
    "the DOM's Date",
    'Intl',
    'Temporal',
    'performance',
    "the window's performance",
    'the times of events',
    'process.hrtime',
    'process.uptime',
    'the times of files',
    'the time of a child',
    'the time of Atomics and WebAssembly',
  ]);
});

test('before any skip, each clock reads as it did', () => {
  const read = () => [
    Date.now(),
    performance.now(),
    Number(process.hrtime.bigint()) / 1e6,
    process.uptime() * 1000,
  ];
  const before = read();
  shift();
  const during = read();
  clocks?.restore();
  const after = read();
  expect(during.filter((ms, n) => ms < before[n]! - 2 || ms > after[n]! + 2)).toEqual([]);
});

test('hrtime gives the time since a reading exactly', () => {
  shift();
  const before = process.hrtime.bigint();
  const [seconds, ns] = process.hrtime([1, 999_999_999]);
  const after = process.hrtime.bigint();
  const total = BigInt(seconds) * 1_000_000_000n + BigInt(ns) + 1_999_999_999n;
  expect([total >= before, total <= after]).toEqual([true, true]);
});

test("Node's bindings are reached without a deprecation warning", () => {
  const { binding } = realProcess as unknown as { binding(name: string): object };
  const quiet = new Set<unknown>();
  mocks.set(
    realProcess,
    'binding',
    (name: string) => (quiet.add(Reflect.get(realProcess, 'noDeprecation')), binding(name)),
  );
  shift();
  expect([[...quiet], 'noDeprecation' in realProcess]).toEqual([[true], false]);
});

describe('a file counts as just written', () => {
  const folder = fs.mkdtempSync(join(tmpdir(), 'shifting-'));
  const at = (name: string) => join(folder, name);
  let fd: number;
  beforeAll(() => void (fd = fs.openSync(at('file'), 'w')));
  afterAll(() => (fs.closeSync(fd), fs.rmSync(folder, { recursive: true })));

  test.each<[boolean, string, () => unknown]>([
    [true, 'a write', () => fs.writeSync(fd, 'text')],
    [true, 'a link', () => fs.linkSync(at('file'), at('link'))],
    [true, 'chmod', () => fs.chmodSync(at('file'), 0o600)],
    [true, 'fchmod', () => fs.fchmodSync(fd, 0o600)],
    [true, 'a child', () => execFileSync(...EXIT)],
    [false, 'a read', () => fs.readFileSync(at('file'))],
    [false, 'readlink', () => fs.promises.readlink(at('file')).catch(() => {})],
    [false, 'stat', () => fs.statSync(at('file'))],
    [false, 'output', () => fs.writeSync(2, '')],
  ])('%s: after %s', async (expected, _, act) => {
    // No time passes, however slow the machine is.
    jest.spyOn(require('../../src/node/wall-time'), 'wallNow').mockReturnValue(0);
    const { writes } = shift();
    await act();
    expect((writes.haveEnded(), writes.isRecent())).toBe(expected);
  });

  test('for the lag of the file clock, from when the process is quiet', () => {
    const now = jest.spyOn(require('../../src/node/wall-time'), 'wallNow').mockReturnValue(0);
    const { writes } = shift();
    fs.writeSync(fd, 'text');
    const answers = [500, 510, 511].map(
      (ms) => (now.mockReturnValue(ms), (writes.haveEnded(), writes.isRecent())),
    );
    expect(answers).toEqual([true, true, process.platform === 'win32']);
  });

  test('and gets exactly what had been skipped', () => {
    const { time } = shift();
    time.skip(HOUR);
    fs.writeSync(fd, 'text');
    const shifted = fs.fstatSync(fd, { bigint: true }).mtimeNs;
    clocks?.restore();
    expect(shifted - fs.fstatSync(fd, { bigint: true }).mtimeNs).toBe(BigInt(HOUR) * 1_000_000n);
  });
});

test('a child that blocks is run through its follower', () => {
  const { aroundSyncChild } = shift();
  expect(execFileSync(...node('console.log("text")'), { encoding: 'utf8' })).toBe('text\n');
  expect(aroundSyncChild).toHaveBeenCalledTimes(1);
});

describe("V8's own tasks are named until they end", () => {
  const EMPTY_MODULE = new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0]);

  test.each(['compile', 'instantiate'] as const)('WebAssembly.%s', async (name) => {
    const { tasks } = shift();
    const compile = WebAssembly[name] as (bytes: Uint8Array) => Promise<unknown>;
    const results = [compile(EMPTY_MODULE), compile(new Uint8Array(1))];
    const during = [tasks.work(), tasks.otherClocks()];
    const statuses = (await Promise.allSettled(results)).map(({ status }) => status);
    expect([during, statuses, tasks.work()]).toEqual([
      [["WebAssembly's compiler"], []],
      ['fulfilled', 'rejected'],
      [],
    ]);
  });

  test('Atomics.waitAsync', async () => {
    const { tasks } = shift();
    const cell = new Int32Array(new SharedArrayBuffer(4));
    const waitFor = (value: number) =>
      Reflect.get(Atomics, 'waitAsync')(cell, 0, value, 60_000).value;
    expect([waitFor(1), tasks.otherClocks()]).toEqual(['not-equal', []]);
    const woken = waitFor(0);
    const during = [tasks.work(), tasks.otherClocks()];
    Atomics.notify(cell, 0);
    expect([during, await woken, tasks.otherClocks()]).toEqual([
      [[], ['Atomics.waitAsync']],
      'ok',
      [],
    ]);
  });
});
