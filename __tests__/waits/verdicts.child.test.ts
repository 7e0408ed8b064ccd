import { join } from 'node:path';
import { fixtures, JESTS, project, ROOT } from '../support/project';

// By its path, as Jest 27 reads no exports.
const ZONE = join(ROOT, 'node_modules/zone.js/bundles');
const guarded = { setupFilesAfterEnv: ['jest-wait-for/setup'] };
const IMPORT = "const { eventually, waitFor, waitForExpect } = require('jest-wait-for');";
const text = expect.stringContaining;

describe.each(JESTS)('Jest $version', ({ home, version }) => {
  const run = (source: string, config = {}) => project({ 'a.test.js': source }, config).jest(home);

  test("code that only inherits an attempt's context is the test's", () => {
    const suite = project(fixtures('inherited-context.test.js'));
    const { status, failed, passed, snapshot } = suite.jest(home);
    expect(Object.values(failed)).toEqual([[text('WRONG')], [text('WRONG')]]);
    expect([status, passed.length, snapshot.unmatched]).toEqual([1, 1, 2]);
  });

  test('eventually without a matcher fails, and with a slip gives a hint', () => {
    const { status, failed, passed } = run(`${IMPORT}
      const quick = { timeout: 5 };
      const thrower = () => { throw new Error('boom'); };
      test('none', async () => { await eventually(() => expect(1).toBe(2)); });
      test('returned', () => eventually(() => 1).not);
      test('uncalled', async () => { await eventually(() => 1).toBeTruthy; });
      test('mock', () => eventually(jest.fn(), quick).toHaveBeenCalled());
      test('thrower', () => eventually(thrower, quick).toThrow());
      test('wrong', () => eventually(async () => 1, quick).rejects.toBe(1));
      test('resolves', () => eventually(async ({ attempt }) => attempt).resolves.toBe(3));
      test('rejects', () => eventually(async ({ attempt }) => attempt > 2 && thrower()).rejects.toThrow('boom'));
      test('not', () => eventually(async ({ attempt }) => attempt).resolves.not.toBe(1));`);
    const noMatcher = [expect.stringMatching(/needs a matcher call[^]*waitFor[^]*a\.test\.js/)];
    expect(failed).toEqual({
      none: noMatcher,
      returned: noMatcher,
      uncalled: noMatcher,
      mock: [text('eventually(() => mock).toHaveBeenCalled(')],
      thrower: [text('eventually(() => fn).toThrow(')],
      wrong: [text('resolved instead of rejected')],
    });
    expect([status, passed]).toEqual([1, ['resolves', 'rejects', 'not']]);
  });

  test.each([[{}], [guarded]])("Angular's waitForAsync waits for a wait (%j)", (config) => {
    const suite = project(fixtures('zone.test.js'), { ...config, testEnvironment: 'jsdom' });
    const { status, failed, passed } = suite.jest(home, [], { ZONE });
    // zone.js leaves a 0 ms timer after each test, of which the guard may give a hint.
    const errors = Object.values(failed).map((all) =>
      all.filter((each) => !each.startsWith('Hint')),
    );
    expect(errors).toEqual(Array(4).fill([text('stuck')]));
    expect([status, passed.length]).toEqual([1, 6]);
  });

  const cleanUps = version < 30 ? [undefined] : ['on', 'soft', 'off'];
  test.each([
    ...cleanUps.map((globalsCleanup) => ({ testEnvironmentOptions: { globalsCleanup } })),
    { testEnvironment: 'jsdom' },
  ])('a wait dies with its test file (%j)', (config) => {
    // Whichever file runs second outlasts the waits of the first.
    const source = `${IMPORT}
      const fail = () => expect('running').toBe('done');
      test('sleeps', () => new Promise((resolve) => setTimeout(resolve, 600)));
      test('forgets', () => void waitForExpect(fail, 400));
      test('forgets a long one', () => void waitFor(fail, 3600000, 3600000));
      test('times out', () => waitFor(async () => fail(), 400), 50);`;
    const suite = project({ 'a.test.js': source, 'b.test.js': source }, config);
    const { status, failed, passed, output } = suite.jest(home, ['-i']);
    expect(failed).toEqual({ 'times out': [text('Exceeded timeout')] });
    expect([status, passed.length]).toEqual([1, 6]);
    expect(output).not.toMatch(/JEST-01|RangeError|did not exit|torn down/);
  });

  // Before Node 24, Jest 30 marks every promise itself.
  const isMarked = version === 30 && parseInt(process.versions.node) < 24;
  (isMarked ? test.skip : test)('promises made before, during and after a wait are equal', () => {
    const { status, failed } = run(`${IMPORT}
      test('equal', async () => {
        const promises = [Promise.resolve()];
        await waitFor(async ({ attempt }) => promises.push(await 0 || Promise.resolve()) && attempt === 2);
        promises.push(Promise.resolve());
        for (const promise of promises) {
          expect(promise).toStrictEqual(Promise.resolve());
          expect(promise).toMatchInlineSnapshot('Promise {}');
        }
      });`);
    expect([status, failed]).toEqual([0, {}]);
  });

  test.each([
    "global.Promise = require('bluebird');",
    "global.Promise = require('promise/setimmediate/es6-extensions');",
    'require(`${process.env.ZONE}/zone-node.umd.js`);',
  ])('the guard is right after %s', (polyfill) => {
    const source = `${IMPORT}
      const later = () => waitFor(({ attempt }) => attempt === 3);
      test('awaited', async () => { await later(); });
      test('returned from a then', () => Promise.resolve().then(later));
      test('in all', () => Promise.all([later(), later()]));
      test('forgotten', () => void later());`;
    const config = { setupFiles: ['./polyfill.js'], ...guarded };
    const { failed, passed } = project(
      { 'polyfill.js': polyfill, 'a.test.js': source },
      config,
    ).jest(home, [], { ZONE });
    expect([failed, passed.length]).toEqual([{ forgotten: [text('never awaited')] }, 3]);
  });

  test('under automock, unmocking the package is enough', () => {
    const { failed, passed } = run(
      `jest.unmock('jest-wait-for'); ${IMPORT}
      test('passes', () => waitFor(({ attempt }) => expect(attempt).toBe(3)));
      test('fails', () => waitFor(() => expect('stuck').toBe('done'), 5));
      test('forgotten', () => void waitFor(() => true));`,
      { automock: true, ...guarded },
    );
    expect(failed).toEqual({ fails: [text('stuck')], forgotten: [text('never awaited')] });
    expect(passed).toEqual(['passes']);
  });

  test('the history of node:assert failures shows the values', () => {
    const { status, output } = run(`${IMPORT}
      test('history', () => waitFor(({ attempt }) =>
        require('assert').deepStrictEqual({ step: attempt }, { step: 0 }), { maxAttempts: 2 }));`);
    expect(output).toMatch(/ms {2}\+ step: 1\n.* ms {2}\+ step: 2/);
    expect(status).toBe(1);
  });
});
