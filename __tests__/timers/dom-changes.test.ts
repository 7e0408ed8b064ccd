/** @jest-environment jsdom */
import { consistently, waitFor } from '../../src';
import { failWith, nap, rejectionOf, stall } from '../support/helpers';

const show = (text: string) => void (document.body.textContent = text);
const shown = () => document.body.textContent;

/** Shows each text for one task, which is more often than other news may bring an attempt. */
async function flash(count: number) {
  for (let n = 0; n < count; n++) await nap(2).then(() => show(String(n)));
}

beforeEach(() => show(''));

test('an eager wait looks after every DOM change', async () => {
  const seen = new Set<unknown>();
  await Promise.all([flash(40), waitFor(() => seen.add(shown()).has('39'))]);
  expect(seen.size).toBe(41);
});

test('so consistently misses none', async () => {
  const held = rejectionOf(consistently(() => shown() !== '30', { duration: 30_000 }));
  await flash(40);
  expect((await held).message).toBe('Failed: the callback returned false.');
});

test('but a costly callback is held to its share of the time', async () => {
  const callback = jest.fn(() => (stall(20), shown() === '99'));
  await Promise.all([flash(100), waitFor(callback)]);
  expect(callback.mock.calls.length).toBeLessThan(100);
});

test("a callback's own change brings no attempt", async () => {
  const callback = jest.fn(() => (show(String(Math.random())), failWith('no')()));
  await rejectionOf(waitFor(callback, { timeout: 100, interval: 60_000, eager: true }));
  expect(callback).toHaveBeenCalledTimes(3);
});

test('a wait leaves no observer', async () => {
  const disconnect = jest.spyOn(MutationObserver.prototype, 'disconnect');
  await waitFor(({ attempt }) => attempt === 3);
  expect(disconnect).toHaveBeenCalledTimes(1);
});
