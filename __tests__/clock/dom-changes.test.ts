/** @jest-environment jsdom */
import { consistently, waitFor } from '../../src';
import { failWith, nap, rejectionOf } from '../support/helpers';

// Attempts are rationed by the time that they take, so here that passes only when a test says so.
let time = 0;
jest.spyOn(require('../../src/node/wall-time'), 'wallNow').mockImplementation(() => time);
const stall = (ms: number) => void (time += ms);

const show = (text: string) => void (document.body.textContent = text);
const shown = () => document.body.textContent;

/** Shows each text for one task, which is more often than other news may bring an attempt. */
async function flash(count: number) {
  for (let n = 0; n < count; n++) await nap(2).then(() => (stall(2), show(String(n))));
}

beforeEach(() => show(''));

test('an eager wait looks after every DOM change', async () => {
  const seen = new Set<unknown>();
  await Promise.all([flash(40), waitFor(() => seen.add(shown()).has('39'))]);
  expect(seen.size).toBe(41);
});

test('also where the machine holds up one attempt', async () => {
  const seen = new Set<unknown>();
  const look = () => (shown() === '10' && stall(25), seen.add(shown()).has('39'));
  await Promise.all([flash(40), waitFor(look)]);
  expect(seen.size).toBe(41);
});

test('so consistently misses none', async () => {
  const held = rejectionOf(consistently(() => shown() !== '30', { duration: 30_000 }));
  await flash(40);
  expect((await held).message).toBe('Failed: the callback returned false.');
});

test('but a costly callback is held to its share of the time', async () => {
  // Each earns a rest of minutes, so only the first few come early.
  const callback = jest.fn(() => (stall(60_000), false));
  const controller = new AbortController();
  const options = {
    timeout: Infinity,
    interval: 3_600_000,
    eager: true,
    signal: controller.signal,
  };
  await Promise.all([
    rejectionOf(waitFor(callback, options)),
    flash(40).then(() => controller.abort()),
  ]);
  expect(callback).toHaveBeenCalledTimes(3);
});

test("a callback's own change brings no attempt", async () => {
  const callback = jest.fn(() => (show(String(Math.random())), failWith('no')()));
  const controller = new AbortController();
  void nap(100).then(() => controller.abort());
  await rejectionOf(
    waitFor(callback, { interval: 60_000, eager: true, signal: controller.signal }),
  );
  expect(callback).toHaveBeenCalledTimes(2);
});

test('a wait leaves no observer', async () => {
  const disconnect = jest.spyOn(MutationObserver.prototype, 'disconnect');
  await waitFor(({ attempt }) => attempt === 2);
  expect(disconnect).toHaveBeenCalledTimes(1);
});
