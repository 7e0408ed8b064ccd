import { poll } from '../../src/polling';
import { nap } from '../support/helpers';

beforeEach(() => jest.useFakeTimers({ now: 0 }));
afterEach(() => jest.useRealTimers());

async function callTimes(delay: Parameters<typeof poll>[1], work = () => Promise.resolve()) {
  const times: number[] = [];
  const done = poll(
    () => (times.push(Date.now()), work()),
    delay,
    async () => times.length === 3,
  );
  expect(times).toEqual([0]);
  await Promise.all([done, jest.runAllTimersAsync()]);
  return times;
}

test('calls at once, awaits the call, then waits the delay', async () => {
  expect(await callTimes(100, () => nap(30))).toEqual([0, 130, 260]);
});

test('asks a delay function each time, and takes a negative delay as 0', async () => {
  const delays = [-50, 70];
  expect(await callTimes(() => delays.shift()!)).toEqual([0, 0, 70]);
});

test('asks shouldStop after the call and after the delay', async () => {
  const [fn, shouldStop] = [jest.fn(), jest.fn(() => Date.now() > 0)];
  await Promise.all([poll(fn, 10, shouldStop), jest.runAllTimersAsync()]);
  expect([fn.mock.calls.length, shouldStop.mock.calls.length]).toEqual([1, 2]);
});

test('without shouldStop, goes on until fn fails', async () => {
  const fn = jest.fn().mockResolvedValueOnce(1).mockRejectedValue(new Error('boom'));
  await Promise.all([expect(poll(fn, 10)).rejects.toThrow('boom'), jest.runAllTimersAsync()]);
  expect(fn).toHaveBeenCalledTimes(2);
});

test.each([
  [[1, 1], /^fn must be a function/],
  [[jest.fn(), 'x'], /^delay must be a number/],
  [[jest.fn(), () => NaN], /^The result of delay must be a number/],
  [[jest.fn(), 1, true], /^shouldStop must be a function/],
])('names a bad argument (%#)', async (args, message) => {
  await expect(poll(...(args as Parameters<typeof poll>))).rejects.toThrow(message);
});
