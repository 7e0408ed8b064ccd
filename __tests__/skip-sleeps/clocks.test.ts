import { keepRealTime } from '../../src/skip-sleeps';
import { execFileSync } from 'node:child_process';
import { uptime } from 'node:os';
import { format } from 'node:util';
import { runInThisContext } from 'node:vm';
import { nap } from '../support/helpers';
import { HOUR, inHours, MINUTE } from '../support/skipping';

const OuterDate: DateConstructor = runInThisContext('Date');
const outside = (filename: string, code: string) => runInThisContext(code, { filename });
const utc = new Intl.DateTimeFormat('en', {
  timeZone: 'UTC',
  dateStyle: 'long',
  timeStyle: 'long',
});
const parse = (text: string) => Date.parse(text.replace(' at', '').replace(/\s/g, ' '));
const realDate = () => Number(execFileSync(process.execPath, ['-p', 'String(Date.now())']));

const DATES: Record<string, () => number> = {
  'Date.now': () => Date.now(),
  'new Date': () => +new Date(),
  'a subclass': () => +new (class extends Date {})(),
  'Date()': () => Date.parse(Date()),
  "Intl's format": () => parse(utc.format()),
  "Intl's parts": () => parse(utc.formatToParts().reduce((text, { value }) => text + value, '')),
  timeOrigin: () => performance.timeOrigin + performance.now(),
  'jest.now': () => jest.now(),
  "jsdom's Date.now": outside('/node_modules/jsdom/a.js', '() => Date.now()'),
  "a cookie's new Date": outside('/node_modules/tough-cookie/a.js', '() => +new Date()'),
  "Node's own Date.now": outside('node:internal/deps/undici', '() => Date.now()'),
};
const MONOTONIC: Record<string, () => number> = {
  'performance.now': () => performance.now(),
  'a mark': () => performance.mark('mark').startTime,
  'a measure from the origin': () => performance.measure('measure').duration,
  'an event': () => new Event('event').timeStamp,
  hrtime: () => process.hrtime()[0] * 1000,
  'hrtime.bigint': () => Number(process.hrtime.bigint()) / 1e6,
  'process.uptime': () => process.uptime() * 1000,
  'os.uptime': () => uptime() * 1000,
};

afterEach(() => jest.useRealTimers());

test.each(Object.entries({ ...DATES, ...MONOTONIC }))('%s shows a sleep', async (_, read) => {
  const before = read();
  await nap(2 * HOUR);
  expect(inHours(read() - before)).toBe(2);
});

describe('after a skip', () => {
  beforeAll(() => nap(HOUR));

  test.each(Object.entries(DATES))('%s agrees with Date', (_, read) => {
    expect(inHours(read() - Date.now())).toBe(0);
  });

  test.each(Object.entries(DATES))('%s is real under keepRealTime', (_, read) => {
    keepRealTime();
    expect(inHours(read() - realDate())).toBe(0);
  });

  test.each(Object.entries(MONOTONIC))('%s does not go back under keepRealTime', (_, read) => {
    const before = read();
    keepRealTime();
    expect(read()).toBeGreaterThanOrEqual(before);
  });

  test('and the next test has the date that the file had reached', () => {
    expect(Date.now() - realDate()).toBeGreaterThan(HOUR);
  });

  test("Jest's own reading of the date stays real", () => {
    const ofReporter = outside(
      '/node_modules/@jest/reporters/a.js',
      '() => [Date.now(), +new Date()]',
    );
    const dates = [...ofReporter(), jest.getRealSystemTime(), OuterDate.now()];
    expect(dates.map((date) => inHours(date - realDate()))).toEqual([0, 0, 0, 0]);
  });

  test('a fake clock starts at the date', () => {
    const before = Date.now();
    jest.useFakeTimers();
    expect(inHours(Date.now() - before)).toBe(0);
    expect(new Date(5)).toStrictEqual(new (Object.getPrototypeOf(new Date()).constructor)(5));
  });

  test('dates have one constructor before, under and after fake timers', () => {
    const before = new Date(5);
    jest.useFakeTimers({ now: 5 });
    const under = [new Date(), new Date(5), new (class extends Date {})(5)];
    const isFakeDate = under[2] instanceof Date;
    jest.useRealTimers();
    const dates = [before, ...under, new Date(5)];
    expect(dates.map((date) => [+date, date.constructor])).toEqual(Array(5).fill([5, Date]));
    expect([isFakeDate, Object.getOwnPropertyDescriptor(globalThis, 'Date')?.writable]).toEqual([
      true,
      true,
    ]);
  });

  test('keepRealTime leaves the date where it is, once the test itself has been skipped', async () => {
    await nap(HOUR);
    const before = Date.now();
    keepRealTime();
    expect(Date.now()).toBeGreaterThanOrEqual(before);
  });

  test('and takes no callback, which would never run', () => {
    expect(() => Reflect.apply(keepRealTime, undefined, [() => {}])).toThrow(TypeError);
  });

  test('a given date is left alone', () => {
    expect([+new Date(5), parse(utc.format(0)), utc.formatToParts(0)[4]?.value]).toEqual([
      5,
      0,
      '1970',
    ]);
    expect([new Date().constructor, format('%s', new Date(0))]).toEqual([
      Date,
      new Date(0).toISOString(),
    ]);
    expect(utc.format).toBe(utc.format);
  });

  test('hrtime counts from a given time, and refuses what is none', async () => {
    const since = process.hrtime();
    await nap(HOUR);
    const [seconds, ns] = process.hrtime(since);
    expect([inHours(seconds * 1000), ns >= 0 && ns < 1e9]).toEqual([1, true]);
    expect(() => process.hrtime([1] as never)).toThrow(/time/);
  });
});

test('an event keeps the time at which it was made', async () => {
  await nap(HOUR);
  const event = new Event('event');
  const stamp = event.timeStamp;
  await nap(HOUR);
  expect(event.timeStamp).toBe(stamp);
});

test('a measure ends now, unless it is told when', async () => {
  performance.mark('start');
  performance.mark('given', { startTime: performance.now() + HOUR, detail: 'kept' });
  await nap(3 * HOUR);
  const hoursOf = (...args: [(string | PerformanceMeasureOptions)?, string?]) =>
    inHours(performance.measure('measure', ...args).duration);
  expect([
    hoursOf('start'),
    hoursOf({ start: 'start' }),
    hoursOf('start', 'given'),
    hoursOf({ start: 'start', end: 'given' }),
    hoursOf({ start: 'start', duration: 2 * HOUR }),
    hoursOf({ end: 'given', duration: 2 * HOUR }),
  ]).toEqual([3, 3, 1, 1, 2, 2]);
  expect(performance.measure('measure', { detail: 7 })).toMatchObject({ detail: 7, startTime: 0 });
  expect(performance.getEntriesByName('given')[0]).toHaveProperty('detail', 'kept');
  expect(() => Reflect.apply(performance.mark, performance, [])).toThrow(/name/);
  expect(() => performance.mark('bad', 5 as never)).toThrow(/options/);
});

test('no sleep is short, also of two that end together', async () => {
  for (let n = 0; n < 100; n++) {
    void nap(MINUTE);
    const [date, time] = [Date.now(), performance.now()];
    await nap(MINUTE);
    const least = Math.min(Date.now() - date, performance.now() - time);
    // Where a whole ms lies between the two, Node too may run the second a fraction early.
    expect(least).toBeGreaterThanOrEqual(MINUTE - 1);
  }
});
