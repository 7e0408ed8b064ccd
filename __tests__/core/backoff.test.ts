import { backoff } from '../../src';

const delays = (options: Parameters<typeof backoff>[0]) =>
  [1, 2, 3, 4].map((attempt) => backoff(options)({ attempt }));

afterEach(() => jest.restoreAllMocks());

test('grows by its factor, up to max', () => {
  expect(delays({ initial: 10 })).toEqual([10, 20, 40, 80]);
  expect(delays({ initial: 10, factor: 3, max: 100, jitter: 'none' })).toEqual([10, 30, 90, 100]);
});

test('full jitter draws from 0 to the capped delay', () => {
  jest.spyOn(Math, 'random').mockReturnValue(0.5);
  expect(delays({ initial: 10, max: 30, jitter: 'full' })).toEqual([5, 10, 15, 15]);
});

test('stays a number after any count of attempts', () => {
  jest.spyOn(Math, 'random').mockReturnValue(0);
  expect(backoff({ initial: 0 })({ attempt: 5000 })).toBe(0);
  expect(backoff({ initial: 9, jitter: 'full' })({ attempt: 5000 })).toBe(0);
});

test.each([
  [{}, 'initial must be a number of milliseconds, 0 or more, but got undefined.'],
  [{ initial: 1, factor: 0 }, 'factor must be a finite number above 0, but got 0.'],
  [{ initial: 1, factor: Infinity }, 'factor must be a finite number above 0, but got Infinity.'],
  [{ initial: 1, max: -1 }, 'max must be a number of milliseconds, 0 or more, but got -1.'],
  [{ initial: 1, jitter: true }, 'jitter must be "none" or "full", but got true.'],
  [50, 'options must be an object, but got 50.'],
])('refuses %j', (options, message) => {
  expect(() => backoff(options as never)).toThrow(message);
});
