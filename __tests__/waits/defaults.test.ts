import { configure, consistently, resetDefaults, waitFor, waitForExpect } from '../../src';
import type { WaitOptions } from '../../src';

const fromSetupFile = { ...waitFor.defaults };
const secondDelay = (options?: WaitOptions) => waitFor(({ delay }) => delay > 0 && delay, options);

test('a setup file sets them', () => {
  expect(fromSetupFile.timeout).toBe(20_000);
});

test('they are one mutable object, read at each call', async () => {
  expect(waitForExpect.defaults).toBe(waitFor.defaults);
  waitForExpect.defaults.interval = 7;
  expect(await secondDelay()).toBe(7);
  expect(await secondDelay({ interval: 3 })).toBe(3);
});

test('configure merges, and undefined restores an option', () => {
  configure({ timeout: '100', maxAttempts: 2, message: 'label' });
  configure({ interval: 5, maxAttempts: undefined });
  expect(waitFor.defaults).toMatchObject({ timeout: 100, interval: 5, message: 'label' });
  expect(waitFor.defaults).not.toHaveProperty('maxAttempts');
  configure({ timeout: undefined });
  expect(waitFor.defaults.timeout).toBe(4500);
});

test('configure changes nothing if an option is bad', () => {
  expect(() => configure({ interval: 5, timeout: -1 })).toThrow(RangeError);
  expect(waitFor.defaults.interval).toBe(50);
});

test('resetDefaults restores the built-in ones', () => {
  configure({ timeout: 1, maxAttempts: 2 });
  delete waitFor.defaults.eager;
  resetDefaults();
  expect(waitFor.defaults).toStrictEqual({
    timeout: 4500,
    interval: 50,
    eager: true,
    delay: 0,
    stableFor: 0,
    advanceTimers: true,
    realTimeout: 1000,
  });
});

test('a bad assignment is named at the next call', async () => {
  waitFor.defaults.timeout = NaN;
  await expect(waitFor(() => 1)).rejects.toThrow(/^defaults\.timeout must be .* got NaN/);
});

test('they outlive resetModules and isolateModules', () => {
  configure({ timeout: 123 });
  jest.resetModules();
  expect(require('../../src').waitFor).not.toBe(waitFor);
  expect(require('../../src').waitFor.defaults.timeout).toBe(123);
  jest.isolateModules(() => require('../../src').configure({ timeout: 456 }));
  expect(waitFor.defaults.timeout).toBe(456);
});

test('waitForExpect and consistently take the wrapper, but not the limits meant for waitFor', async () => {
  const wrapper = jest.fn((run) => run());
  configure({ wrapper, maxAttempts: 1, interval: 1 });
  await waitForExpect(jest.fn().mockRejectedValueOnce(new Error('once')));
  await consistently(() => true, { duration: 5 });
  expect(wrapper).toHaveBeenCalledTimes(2);
});

test("no test of this project is left with another's", () => {
  expect(waitFor.defaults).toEqual(fromSetupFile);
});
