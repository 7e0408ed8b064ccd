import { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { runInThisContext } from 'node:vm';
import { hook } from '../../src/host/hook/hook';
import { isSetByProgram, originOf } from '../../src/host/pending/timer-origin';
import { isFromTestFile, type NodeTimer } from '../../src/host/pending/timers';

const { JSDOM } = require('jsdom');

/** Each starts one timer, and gives what stops it. */
const SETTERS: [string, boolean, () => () => unknown][] = [
  [
    'setTimeout',
    true,
    () =>
      clearTimeout.bind(
        null,
        setTimeout(() => {}, 500),
      ),
  ],
  [
    'a mock function in setTimeout',
    true,
    () => clearTimeout.bind(null, setTimeout(jest.fn(), 500)),
  ],
  [
    'timers/promises',
    true,
    () => {
      const controller = new AbortController();
      sleep(500, undefined, controller).catch(() => {});
      return () => controller.abort();
    },
  ],
  [
    "a socket's timeout",
    false,
    () => {
      const socket = new Socket().setTimeout(500, () => {});
      return () => socket.destroy();
    },
  ],
  ['AbortSignal.timeout', false, () => (AbortSignal.timeout(1), () => {})],
];

test.each(SETTERS)("whether the timer of %s is the program's: %s", (_, expected, set) => {
  const answers: boolean[] = [];
  const stopObserving = hook.observe({
    onStart(resource, type) {
      const timer = resource as NodeTimer;
      if (type === 'Timeout') answers.push(isSetByProgram(timer._onTimeout, isFromTestFile(timer)));
    },
  });
  const stop = set();
  stopObserving();
  stop();
  expect(answers).toEqual([expected]);
});

test("behind jsdom, the runner's timers and the repeats of an interval are told apart", async () => {
  const { window } = new JSDOM();
  const origins: unknown[] = [];
  const stopObserving = hook.observe({
    onStart(resource, type) {
      const { _onTimeout: callback } = resource as NodeTimer;
      if (type === 'Timeout') origins.push([originOf(callback), isSetByProgram(callback, false)]);
    },
  });
  window.setTimeout(() => {}, 50_000);
  const asRunner = runInThisContext('(window) => window.setTimeout(() => {}, 50_000)', {
    filename: '/node_modules/jest-circus/run.js',
  });
  asRunner(window);
  await new Promise<void>((done) => window.setInterval(done, 2));
  stopObserving();
  window.close();
  expect(origins).toEqual([
    ['program', true],
    ['runner', false],
    ['intervalStart', true],
    ['intervalRepeat', true],
  ]);
});
