import { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { hook } from '../../src/host/hook/hook';
import { isSetByProgram } from '../../src/host/pending/timer-origin';
import { isFromTestFile, type NodeTimer } from '../../src/host/pending/timers';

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
