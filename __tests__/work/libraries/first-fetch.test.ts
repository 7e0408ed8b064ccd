// The first fetch of a process compiles WebAssembly, which no hook sees.
import { fixtures, project, ROOT } from '../../support/project';

const SLOW_COMPILER = `const { compile } = WebAssembly;
  // An unref'd timer, like the compiler's threads, shows the clock nothing.
  WebAssembly.compile = (code) =>
    new Promise((resolve) => setTimeout(resolve, 300).unref()).then(() => compile(code));`;

function expectToPassAfter(before: string) {
  const suite = project(
    {
      ...fixtures('first-fetch.test.js', 'load-in-sandbox.js'),
      'slow.js': SLOW_COMPILER,
      'before.js': before,
    },
    { setupFiles: ['./before.js'] },
  );
  const { passed, output } = suite.jest(ROOT, ['-i'], {
    NODE_OPTIONS: '--expose-gc --require ./slow.js',
  });
  expect({ passed: passed.length, output }).toEqual({
    passed: 1,
    output: expect.stringContaining('PASS'),
  });
}

test('it is waited for, though the channels of an earlier test file have just been collected', () => {
  const before = `const real = require('vm').runInThisContext('globalThis');
    module.exports = async () => {
      require('./load-in-sandbox')({ __vitest_worker__: {} });
      real.process.emit(Symbol.for('jest-wait-for.nextFile'));
      await new Promise(setImmediate);
      real.gc();
      require('jest-wait-for');
      await new Promise((resolve) => setTimeout(resolve, 20));
    };`;
  expectToPassAfter(before);
});

test('it is waited for, though the process stalls for over a second on the way', () => {
  const before = `const stall = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1100);
    // Once the clock has seen the fetch begin. The compiler gets no time meanwhile.
    const real = require('vm').runInThisContext('globalThis');
    const { instantiate } = real.WebAssembly;
    real.WebAssembly.instantiate = async (...args) => {
      stall();
      await new Promise((resolve) => real.setTimeout(resolve, 100).unref());
      return instantiate(...args);
    };`;
  expectToPassAfter(before);
});
