import { EXACT_GC, fixtures, JESTS, project } from '../support/project';

const LINE = 'jest-wait-for/skip-sleeps';
const GUARD = 'jest-wait-for/setup';
const testTimeout = 40_000;

const suiteOf = (...names: string[]) =>
  fixtures('skip-sleeps/sleep.js', ...names.map((name) => `skip-sleeps/${name}.test.js`));

const hintAbout = (skips: string) =>
  expect.stringMatching(
    new RegExp(
      `^Hint: skip-sleeps skipped ${skips}\\. To turn that off, call keepRealTime\\(\\), or set JEST_WAIT_FOR_REAL_TIME=1\\.$`,
    ),
  );
const hint = hintAbout('.*');

describe.each(JESTS)('Jest $version', ({ home, version }) => {
  test.each([
    ['node', [GUARD, LINE], ['other-work'], 54],
    ['jsdom', [LINE, GUARD, 'jest-wait-for/testing-library'], ['react', 'dom'], 60],
  ])('in %s, only the speed changes', (testEnvironment, setupFilesAfterEnv, more, passing) => {
    const names = ['timers', 'concurrent', 'own-clock', 'waits', 'real-time', 'real-time-file'];
    const files = suiteOf(...names, 'failing', ...more);
    const config = { testEnvironment, setupFilesAfterEnv, testTimeout };
    const { failed, passed, output } = project(files, config).jest(home, ['-i']);
    const calls = (count: number) => expect.stringMatching(`Received number of calls: +${count}`);
    // Each line adds its own as the test ends, in the order in which they were loaded.
    const inEitherOrder = (stuck: RegExp, line: unknown) =>
      setupFilesAfterEnv[0] === GUARD
        ? [expect.stringMatching(stuck), line]
        : [line, expect.stringMatching(stuck)];
    expect(failed).toEqual({
      'a wrong result': [calls(1), hintAbout('7\\d{6} ms in this test')],
      'an error from a timer': [
        expect.stringContaining('from the timer'),
        hintAbout('\\d+ ms in this test and 7\\d{6} ms earlier in its file'),
      ],
      'a test that hangs': [
        expect.stringContaining('Exceeded timeout of 100 ms'),
        ...inEitherOrder(/a real interval of 1000 ms/, hint),
      ],
      'a test that expects it too soon': [calls(0), hint],
      'a test that does not expect it': [calls(1), hint],
      'a test that fails on real time': [expect.stringContaining('Received: 1')],
      ...(testEnvironment === 'node' && {
        "a test that fails ahead of a child's timer": [
          expect.stringContaining('Received: null'),
          hintAbout('.*, as a last resort past .*a child process.*'),
        ],
        'a test that hangs with no timer': [
          expect.stringContaining('Exceeded timeout of 1200 ms'),
          expect.stringMatching(/pending: a child process \(silent for/),
          hintAbout('\\d+ ms earlier in its file'),
        ],
      }),
    });
    expect(passed).toHaveLength(passing);
    expect(output).not.toMatch(/did not exit|torn down/);
  });

  test("where a wrapper hides Jest's callback from Node, its timeout still stays real", () => {
    const files = {
      ...suiteOf(),
      'wrap.js': `const { setTimeout: original } = globalThis;
        globalThis.setTimeout = (run, ...rest) => original((...args) => run(...args), ...rest);`,
      'a.test.js': `const { HOUR, realNow, sleep } = require('./skip-sleeps/sleep');
        sleep(10);
        test('sleeps', () => sleep(HOUR));
        let start;
        test('hangs', () => new Promise(() => (start = realNow())), 300);
        test('for that long', () => expect(realNow() - start).toBeGreaterThan(200));`,
    };
    const config = { setupFiles: ['./wrap.js'], setupFilesAfterEnv: [LINE], testTimeout };
    const { failed, passed } = project(files, config).jest(home);
    expect([Object.keys(failed), passed]).toEqual([['hangs'], ['sleeps', 'for that long']]);
  });

  test('a file that fails to load has none of its timers skipped', () => {
    const source = `let ticks = 0;
      const { writeSync } = require('fs');
      const { setInterval, clearInterval } = require('timers');
      const real = require('vm').runInThisContext('process');
      const interval = setInterval(() => ++ticks < 1000 || clearInterval(interval), 60_000).unref();
      real.on('exit', () => writeSync(1, 'ticks: ' + ticks));
      throw new Error('broken');`;
    const { status, output } = project(
      { 'a.test.js': source },
      { setupFilesAfterEnv: [LINE] },
    ).jest(home);
    expect([status, output]).toEqual([1, expect.stringContaining('ticks: 0')]);
  });

  test('with fake timers in the config, a test that turns them off has its sleeps skipped', () => {
    const source = `const { HOUR, sleep } = require('./skip-sleeps/sleep');
      test('sleeps', async () => {
        const ring = jest.fn();
        setTimeout(ring, HOUR);
        jest.advanceTimersByTime(HOUR);
        expect(ring).toHaveBeenCalled();
        jest.useRealTimers();
        const read = () => [Date.now(), +new Date(), performance.now(), process.hrtime()[0] * 1000];
        const before = read();
        await sleep(HOUR);
        expect(read().map((time, n) => Math.round((time - before[n]) / HOUR))).toEqual([1, 1, 1, 1]);
      });`;
    const files = {
      ...suiteOf(),
      'node.test.js': source,
      'jsdom.test.js': `/** @jest-environment jsdom */\n${source}`,
    };
    const timers = version === 27 ? { timers: 'modern' } : { fakeTimers: { enableGlobally: true } };
    const { failed, passed } = project(files, { ...timers, setupFilesAfterEnv: [LINE] }).jest(
      home,
      ['-i'],
    );
    expect([failed, passed.length]).toEqual([{}, 2]);
  });
});

describe.each(JESTS.filter(({ version }) => version >= 29))('Jest $version', ({ home }) => {
  test('as the first import of an ES module, it skips a sleep at the top level', () => {
    const source = `import { keepRealTime } from '${LINE}';
      const start = performance.now();
      await new Promise((resolve) => setTimeout(resolve, 3_600_000));
      test('slept', () => {
        keepRealTime();
        expect(performance.now() - start).toBeGreaterThanOrEqual(3_600_000);
      });`;
    const suite = project({ 'a.test.mjs': source }, { testMatch: ['**/*.mjs'] });
    const { passed } = suite.jest(home, [], { NODE_OPTIONS: '--experimental-vm-modules' });
    expect(passed).toEqual(['slept']);
  });

  test.each(['--detectOpenHandles', '--detectLeaks'])('%s finds nothing', (flag) => {
    const source = `require('${LINE}');
      test('sleeps', () => expect(require('./skip-sleeps/sleep').sleep(3_600_000)).resolves.toBeUndefined());`;
    const files = { ...suiteOf(), 'a.test.js': source, 'b.test.js': source };
    const { status, output } = project(files, {}, EXACT_GC).jest(home, ['-i', flag]);
    expect(output).not.toMatch(/open handle|leaking/);
    expect(status).toBe(0);
  });

  test("an unref'd interval keeps no process alive once its file has ended", () => {
    const source = "setInterval(() => {}, 1000).unref(); test('ends', () => expect(1).toBe(1));";
    const run = project({ 'a.test.js': source }, { setupFilesAfterEnv: [LINE] }).jest(home);
    expect(run.status).toBe(0);
  });

  test('JEST_WAIT_FOR_REAL_TIME turns it off for a run, and refuses other values', () => {
    const source = `const { realTimeOf, sleep } = require('./skip-sleeps/sleep');
      test('is real', async () => {
        expect(await realTimeOf(() => sleep(300))).toBeGreaterThan(295);
        expect(String(Date.now)).toContain('[native code]');
      });
      test('may ask for it', require('${LINE}').keepRealTime);`;
    const suite = project({ ...suiteOf(), 'a.test.js': source });
    const run = (value: string) => suite.jest(home, [], { JEST_WAIT_FOR_REAL_TIME: value });
    expect(run('1').passed).toEqual(['is real', 'may ask for it']);
    expect(run('yes').output).toContain('JEST_WAIT_FOR_REAL_TIME must be 1 or 0, but got "yes".');
  });

  test.each([
    [
      "can't be replaced",
      "Object.defineProperty(globalThis, 'Date', { value: Date, writable: false, configurable: false });",
    ],
    ['is a mock on the real time', 'const { now } = Date; Date.now = () => now() + 5;'],
  ])('where Date %s, nothing is skipped, and a failure says so', (_, mock) => {
    const source = `const { realTimeOf, sleep } = require('./skip-sleeps/sleep');
      test('is real', async () => expect(await realTimeOf(() => sleep(300))).toBeGreaterThan(295));
      test('fails', () => expect(1).toBe(2));`;
    const files = { ...suiteOf(), 'mock.js': mock, 'a.test.js': source };
    const config = { setupFiles: ['./mock.js'], setupFilesAfterEnv: [LINE] };
    const { failed, passed } = project(files, config).jest(home);
    expect([passed, failed.fails?.[1]]).toEqual([
      ['is real'],
      'Hint: skip-sleeps skipped nothing, as it could not shift Date.',
    ]);
  });

  test('a mock of Date that falls back on the real one moves with the skips', () => {
    const files = {
      ...suiteOf(),
      'mock.js': `const Real = Date;
        globalThis.Date = class extends Real {
          constructor(...args) { super(...(args.length > 0 ? args : [Real.now()])); }
          static now() { return Real.now(); }
        };`,
      'a.test.js': `const { HOUR, sleep } = require('./skip-sleeps/sleep');
        test('sleeps', async () => {
          const start = Date.now();
          await sleep(HOUR);
          expect(new Date() - start).toBeGreaterThanOrEqual(HOUR);
        });`,
    };
    const config = { setupFiles: ['./mock.js'], setupFilesAfterEnv: [LINE] };
    expect(project(files, config).jest(home).passed).toEqual(['sleeps']);
  });

  test("a later file finds Node as it was, and an earlier one's timer still runs", () => {
    const source = `const real = require('vm').runInThisContext('globalThis');
      const parts = () => [real.Date, real.Date.now, real.performance.now, real.performance.mark,
        real.process.binding('fs').stat, require('os').uptime, setTimeout(() => {}).close().refresh];
      if (real.partsBefore) {
        test('is clean', async () => {
          expect(parts()).toEqual(real.partsBefore);
          await real.leftover;
        });
      } else {
        real.partsBefore = parts();
        require('${LINE}');
        test('skips', () => new Promise((done) => setTimeout(done, 3_600_000)));
        afterAll(() => void (real.leftover = require('timers/promises').setTimeout(300)));
      }`;
    const { passed } = project({ 'a.test.js': source, 'b.test.js': source }, { testTimeout }).jest(
      home,
      ['-i'],
    );
    expect(passed.sort()).toEqual(['is clean', 'skips']);
  });

  test("V8's own Temporal moves, or where Node has none, a polyfill's", () => {
    const source = `test('sleeps', async () => {
      const read = () => [Temporal.Now.instant(), Temporal.Now.zonedDateTimeISO()].map((now) => now.epochMilliseconds);
      const before = read();
      await new Promise((done) => setTimeout(done, 3_600_000));
      expect(read().map((ms, n) => Math.round((ms - before[n]) / 3_600_000))).toEqual([1, 1]);
    });`;
    const files = {
      'a.test.js': source,
      'temporal.js': "globalThis.Temporal ??= require('@js-temporal/polyfill').Temporal;",
    };
    const config = { setupFiles: ['./temporal.js'], setupFilesAfterEnv: [LINE] };
    expect(project(files, config, ['--harmony-temporal']).jest(home).passed).toEqual(['sleeps']);
  });

  test('a date that a setup file has mocked stays as it is', () => {
    const files = {
      ...suiteOf(),
      'mock.js': 'Date.now = () => 7;',
      'a.test.js': `test('sleeps', () => require('./skip-sleeps/sleep').sleep(3_600_000).then(() => expect(Date.now()).toBe(7)));`,
    };
    const config = { setupFiles: ['./mock.js'], setupFilesAfterEnv: [LINE] };
    expect(project(files, config).jest(home).passed).toEqual(['sleeps']);
  });

  test('in setupFiles, and outside Jest, it says where it belongs', () => {
    const suite = project({ 'a.test.js': "test('never runs', () => {});" }, { setupFiles: [LINE] });
    for (const { status, output } of [suite.jest(home), suite.node(['-r', LINE, '-e', '0'])]) {
      expect([status, output]).toEqual([
        1,
        expect.stringContaining('List it in setupFilesAfterEnv'),
      ]);
    }
  });
});
