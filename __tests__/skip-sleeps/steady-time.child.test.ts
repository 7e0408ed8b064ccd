import { describeOnLatestJest, EXACT_GC, fixtures, JESTS, project } from '../support/project';

const [SKIP, STEADY] = ['jest-wait-for/skip-sleeps', 'jest-wait-for/steady-time'];
const suiteOf = (...names: string[]) =>
  fixtures('skip-sleeps/sleep.js', ...names.map((name) => `skip-sleeps/${name}.test.js`));

describe.each(JESTS)('Jest $version', ({ home }) => {
  test.each([
    ['node', [STEADY, SKIP], [], 6 + 25],
    ['jsdom', [SKIP, STEADY], ['steady-react'], 7 + 25],
  ])('in %s, with %j, wrong tests fail and no other', (testEnvironment, lines, more, passing) => {
    const files = suiteOf('steady', 'timers', 'own-clock', ...more);
    const config = { testEnvironment, setupFilesAfterEnv: lines, testTimeout: 40_000 };
    const { failed, passed, output } = project(files, config).jest(home, ['-i']);
    const hint = expect.stringMatching(
      /^Hint: steady-time counted work at a twentieth of its time/,
    );
    const having = (text: string) => expect.stringContaining(text);
    expect(failed).toEqual({
      'FAILS a timer that comes too soon': [having('Received number of calls: 1'), hint],
      'FAILS a timer that comes too late': [having('Received number of calls:    0'), hint],
      'FAILS slow code, under keepRealTime': [having('toBeLessThan')],
      "FAILS work that outlasts Jest's timeout": [having('Exceeded timeout of 200 ms'), hint],
      'FAILS a wait in a process that never rests': [having('Received: "busy"'), hint],
      ...(more.length > 0 && {
        'FAILS findBy for what never comes': [having('Unable to find an element'), hint],
      }),
    });
    expect(passed).toHaveLength(passing);
    expect(output).not.toMatch(/did not exit|torn down/);
  });
});

describeOnLatestJest((home) => {
  const stalls = `test('counts a stall in full', () => {
    const start = Date.now();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
    expect(Date.now() - start).toBeGreaterThanOrEqual(99);
  });`;

  test.each([
    ['skip-sleeps alone', SKIP, {}],
    ['JEST_WAIT_FOR_REAL_TIME', STEADY, { JEST_WAIT_FOR_REAL_TIME: '1' }],
  ])('with %s, time is not steady', (_, line, env) => {
    const suite = project({ 'a.test.js': stalls }, { setupFilesAfterEnv: [line] });
    expect(suite.jest(home, [], env).passed).toEqual(['counts a stall in full']);
  });

  test('a file that fails to load leaves real time to the next, and lets Jest exit', () => {
    const source = `const real = require('vm').runInThisContext('globalThis');
      if (!real.isBroken) {
        real.isBroken = true;
        require('${STEADY}');
        throw new Error('broken');
      }
      ${stalls}
      test('sleeps', () => require('timers/promises').setTimeout(300), 4000);`;
    const { passed, output } = project({ 'a.test.js': source, 'b.test.js': source }).jest(home, [
      '-i',
    ]);
    expect(passed).toEqual(['counts a stall in full', 'sleeps']);
    expect(output).not.toMatch(/did not exit|torn down|Warning/);
  });

  test('neither the skipper nor a shifted clock calls a built-in that a test could spy on', () => {
    const source = `const [spy, program] = [require('./spy-on-built-ins'), require('./broad-program')];
      const fs = require('fs');
      test('spies', async () => {
        const stop = spy();
        await program();
        const interval = setInterval(() => {}, 1000);
        await new Promise((done) => setTimeout(done, 100_000));
        clearInterval(interval);
        fs.writeFileSync('file', '');
        fs.utimesSync('file', 1, 1);
        const format = new Intl.DateTimeFormat();
        const readings = [Date.now(), new Date(), Date(), format.format(), format.formatToParts(), performance.now(),
          performance.mark('mark'), performance.measure('measure'), performance.timeOrigin, process.hrtime([1, 1]),
          process.uptime(), new Event('event').timeStamp, fs.statSync('.'), await fs.promises.stat('.'),
          require('child_process').execFileSync(process.execPath, ['-v'])];
        expect([stop(), readings.includes(undefined)]).toEqual([[], false]);
      });`;
    const files = { ...fixtures('broad-program.js', 'spy-on-built-ins.js'), 'a.test.js': source };
    const config = { setupFilesAfterEnv: [STEADY], testTimeout: 40_000 };
    const { failed, passed } = project(files, config).jest(home);
    expect([failed, passed]).toEqual([{}, ['spies']]);
  });

  test.each([
    ['a spy', "jest.spyOn(performance, 'now')", ['--detectLeaks']],
    ['a wrapper', 'const { now } = performance; performance.now = () => now()', []],
  ])('%s that is left on a clock hands nothing to a later file', (_, leave, args) => {
    const files = {
      ...fixtures('in-order.js'),
      'a.test.js': `require('${STEADY}');
        test('leaves it', () => { ${leave}; return new Promise((done) => setTimeout(done, 3_600_000)); });`,
      'b.test.js': `test('is real', () => expect(performance.timeOrigin + performance.now() - Date.now()).toBeLessThan(60_000));`,
    };
    const run = project(files, { testSequencer: './in-order.js' }, EXACT_GC).jest(home, [
      '-i',
      ...args,
    ]);
    expect([run.status, run.passed]).toEqual([0, ['leaves it', 'is real']]);
  });

  test('in setupFiles, it says where it belongs', () => {
    const { output } = project({ 'a.test.js': stalls }, { setupFiles: [STEADY] }).jest(home);
    expect(output).toContain("jest-wait-for/steady-time needs Jest's default runner");
  });
});
