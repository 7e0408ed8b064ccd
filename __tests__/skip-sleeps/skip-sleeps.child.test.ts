import { EXACT_GC, fixtures, JESTS, project } from '../support/project';

const LINE = 'jest-wait-for/skip-sleeps';
const GUARD = 'jest-wait-for/setup';
const testTimeout = 40_000;

const suiteOf = (...names: string[]) =>
  fixtures('skip-sleeps/sleep.js', ...names.map((name) => `skip-sleeps/${name}.test.js`));

const hintAbout = (name: string) =>
  expect.stringMatching(
    new RegExp(
      `^Hint: a sleep was skipped, but ${name} kept the real pace.* keepRealTime\\(\\).*$`,
    ),
  );

describe.each(JESTS)('Jest $version', ({ home, version }) => {
  test.each([
    ['node', [GUARD, LINE], ['other-work'], 56],
    ['jsdom', [LINE, GUARD, 'jest-wait-for/testing-library'], ['react'], 57],
  ])('in %s, only the speed changes', (testEnvironment, setupFilesAfterEnv, more, passing) => {
    const names = ['timers', 'concurrent', 'own-clock', 'waits', 'real-time', 'real-time-file'];
    const files = suiteOf(...names, 'failing', ...more);
    const config = { testEnvironment, setupFilesAfterEnv, testTimeout };
    const { failed, passed, output } = project(files, config).jest(home, ['-i']);
    const notCalled = expect.stringContaining('Received number of calls:    0');
    expect(failed).toEqual({
      'a wrong result': [expect.stringContaining('Received number of calls: 1')],
      'an error from a timer': [expect.stringContaining('from the timer')],
      'a test that hangs': [expect.stringContaining('Exceeded timeout of 100 ms')],
      'a test that fails short of it': [notCalled],
      'a test that fails past it': [notCalled, hintAbout('a real timer of 3600000 ms')],
      ...(testEnvironment === 'node' && {
        "a test that fails ahead of a child's timer": [
          expect.stringContaining('Received: null'),
          hintAbout('.*a child process.*'),
        ],
      }),
    });
    expect(passed).toHaveLength(passing);
    expect(output).not.toMatch(/did not exit|torn down/);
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
      const start = Date.now();
      await new Promise((resolve) => setTimeout(resolve, 3_600_000));
      test('slept', () => {
        keepRealTime();
        expect(Date.now() - start).toBeGreaterThanOrEqual(3_600_000);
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

  test.each([
    ['has ended', "test('ends', () => expect(1).toBe(1));", 0],
    ['has failed to load', "throw new Error('broken');", 1],
  ])("an unref'd interval keeps no process alive once its file %s", (_, rest, status) => {
    const source = `setInterval(() => {}, 1000).unref(); ${rest}`;
    const run = project({ 'a.test.js': source }, { setupFilesAfterEnv: [LINE] }).jest(home);
    expect(run.status).toBe(status);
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
