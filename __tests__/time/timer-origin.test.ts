import { Socket } from 'node:net';
import { runInNewContext, runInThisContext } from 'node:vm';
import { hook } from '../../src/node/hook/hook';
import { inPackages } from '../../src/node/package-folders';
import type { NodeTimer } from '../../src/node/node-timer';
import { originOf } from '../../src/time/origin';

const { JSDOM } = require('jsdom');

function followOrigins() {
  const origins: string[] = [];
  const timers: NodeJS.Timeout[] = [];
  const stopObserving = hook.observe({
    onStart(resource, type) {
      if (type !== 'Timeout') return;
      origins.push(originOf(resource as NodeTimer));
      timers.push(resource as NodeJS.Timeout);
    },
    onForeignStart(resource, type) {
      if (type !== 'Timeout') return;
      origins.push('foreign');
      timers.push(resource as NodeJS.Timeout);
    },
  });
  return () => {
    stopObserving();
    timers.forEach((timer) => timer.close());
    return origins;
  };
}

const inFile = (filename: string, code: string) => runInThisContext(code, { filename });
const SANDBOX = () => ({ [Symbol.for('jest-native-promise')]: Promise });
/** In the shape of jest-circus's own. */
const callStep = inFile(
  '/anywhere/run.js',
  `(function callAsyncCircusFn(setTimer, step) {
    return new Promise(() => {
      setTimer();
      step();
    });
  })`,
);
const throughWrapper = () => setTimeout(() => 'the same for everybody', 500);

test.each<[string, string, () => unknown]>([
  ['setTimeout', 'timeout', () => setTimeout(() => {}, 500)],
  ['setInterval', 'intervalStart', () => setInterval(() => {}, 500)],
  ['a mock function', 'timeout', () => setTimeout(jest.fn(), 500)],
  ['a socket', 'timeout', () => new Socket().setTimeout(500)],
  ['AbortSignal.timeout', 'timeout', () => AbortSignal.timeout(500)],
  ['a vm context', 'timeout', () => setTimeout(runInNewContext('async () => {}'), 500)],
  [
    'a vm context that forbids eval',
    'timeout',
    () =>
      setTimeout(runInNewContext('() => {}', {}, { contextCodeGeneration: { strings: false } }), 9),
  ],
  ["Jest's earlier file", 'foreign', () => setTimeout(runInNewContext('() => {}', SANDBOX()))],
  [
    'an async function of that',
    'foreign',
    () => setTimeout(runInNewContext('async () => {}', SANDBOX())),
  ],
  [
    "Vitest's earlier file",
    'foreign',
    () => setTimeout(runInNewContext('() => {}', { __vitest_worker__: {} })),
  ],
  [
    'a reporter',
    'foreign',
    inFile('/node_modules/@jest/reporters/a.js', "() => setTimeout(() => 'flush', 100)"),
  ],
  ['a wrapper that Jest calls', 'testTimeout', () => callStep(throughWrapper, () => {})],
  ['a wrapper that the test calls', 'timeout', () => callStep(() => {}, throughWrapper)],
])('a timer of %s is taken for: %s', (_, expected, set) => {
  const stop = followOrigins();
  set();
  expect(stop()).toEqual([expected]);
});

test("behind jsdom, the runner's timers and the repeats of an interval are told apart", async () => {
  const { window } = new JSDOM();
  const stop = followOrigins();
  window.setTimeout(() => {}, 50_000);
  inFile('/node_modules/mocha/run.js', '(window) => window.setTimeout(() => {}, 50_000)')(window);
  await new Promise<void>((done) => window.setInterval(done, 2));
  const origins = stop();
  window.close();
  expect(origins).toEqual(['timeout', 'runner', 'intervalStart', 'intervalRepeat']);
});

test.each([
  ['react', '/app/node_modules/react/index.js', true],
  ['react', 'C:\\app\\node_modules\\react\\index.js', true],
  ['react', '/app/node_modules/.store/react-npm-19.1.0-0a1b/package/index.js', true],
  ['react', '/app/node_modules/.store/react-dom-virtual-0a1b/package/index.js', false],
  ['react-dom', '/app/node_modules/.store/react-dom-virtual-0a1b/package/index.js', true],
  ['react', '/app/src/react/index.js', false],
  ['@jest/core', '/app/node_modules/.store/@jest-core-virtual-0a1b/package/index.js', true],
  ['@jest/core', '/app/node_modules/.store/@jest-core-x-npm-1.0.0/package/index.js', false],
  ['@jest', '/app/node_modules/.store/@jest-core-virtual-0a1b/package/index.js', true],
  ['@jest', '/app/node_modules/@jest/core/index.js', true],
])('whether %s has the file %s: %s', (name, file, expected) => {
  expect(inPackages(name)(file)).toBe(expected);
});
