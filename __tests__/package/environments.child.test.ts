import { fixtures, JESTS, project } from '../support/project';

const guard = 'jest-wait-for/setup';

describe.each(JESTS)('Jest $version', ({ home, version }) => {
  test('native ESM, with injectGlobals: false', () => {
    const config = {
      injectGlobals: false,
      testMatch: ['**/*.mjs'],
      moduleFileExtensions: ['js', 'mjs', 'json'],
      setupFilesAfterEnv: [guard],
    };
    const suite = project(fixtures('no-globals.test.mjs'), config);
    const { passed, failed } = suite.jest(home, [], { NODE_OPTIONS: '--experimental-vm-modules' });
    expect(failed).toEqual({ 'FAILS forgotten': [expect.stringContaining('never awaited')] });
    expect(passed).toHaveLength(3);
  });

  test.each([
    ['node', false],
    ['node', true],
    ['jsdom', false],
    ['jsdom', true],
  ])('enableGlobally in %s, legacy: %s', (testEnvironment, legacyFakeTimers) => {
    const config =
      version === 27
        ? { testEnvironment, timers: legacyFakeTimers ? 'legacy' : 'modern' }
        : { testEnvironment, fakeTimers: { enableGlobally: true, legacyFakeTimers } };
    const { failed, passed } = project(fixtures('global-timers.test.js'), config).jest(home);
    expect([failed, passed.length]).toEqual([{}, 1]);
  });

  test('React, with Testing Library’s asyncWrapper', () => {
    const config = {
      setupFilesAfterEnv: [guard],
      testTimeout: 30_000,
    };
    const { failed, passed } = project(fixtures('react.test.js'), config).jest(home);
    expect([failed, passed.length]).toEqual([{}, 6]);
  });

  test('without process.getBuiltinModule, as on Node 21 to 22.2, all goes on working', () => {
    const files = {
      ...fixtures('clock.test.js', 'assertions.test.js'),
      'old.js': 'delete process.getBuiltinModule;',
    };
    const { failed, passed } = project(files, { setupFiles: ['./old.js'] }).jest(home, ['-i']);
    expect(Object.keys(failed)).toEqual(['a wrong count still fails']);
    expect(passed.length).toBeGreaterThanOrEqual(7);
  });

  test('every entry loads with sandboxInjectedGlobals', () => {
    const names = ['Array', 'Function', 'Infinity', 'Map', 'Math', 'Object', 'Reflect', 'Set'];
    // Before Jest 30, jest-circus itself fails to load with this one.
    if (version >= 30) names.push('setTimeout');
    const config = {
      [version === 27 ? 'extraGlobals' : 'sandboxInjectedGlobals']: names,
      setupFilesAfterEnv: [guard, 'jest-wait-for/testing-library', 'jest-wait-for/skip-sleeps'],
    };
    const source = `const { waitFor } = require('jest-wait-for');
      const { sleep } = require('jest-wait-for/polling');
      test('waits', () => waitFor(({ attempt }) => sleep(1).then(() => expect(attempt).toBe(3))));`;
    expect(project({ 'a.test.js': source }, config).jest(home)).toMatchObject({ status: 0 });
  });

  test('every entry resolves', () => {
    const source = `test('entries', () => {
      expect(require('jest-wait-for/lib')).toBe(require('jest-wait-for'));
      expect(require('jest-wait-for/polling').TimeoutError).toBe(require('jest-wait-for').TimeoutError);
    });`;
    expect(project({ 'a.test.js': source }).jest(home)).toMatchObject({ status: 0 });
  });

  // Each reshapes the state as the package sees it, and leaves Jest itself able to run.
  test.each([
    [
      'missing',
      `Object.defineProperty(Symbol.prototype, 'description', { get() { return this.toString().slice(7, -1).replace('JEST_STATE', 'moved'); } });
       const symbolFor = Symbol.for;
       Symbol.for = (key) => symbolFor(key.replace('$$jest', 'moved'));
`,
    ],
    [
      'reshaped',
      `const key = Object.getOwnPropertySymbols(globalThis).find((s) => /JEST_STATE/.test(s.description));
       delete globalThis[key].hasStarted;
       expect.getState().assertionCalls = '0';
       delete expect.getState().snapshotState._updateSnapshot;`,
    ],
  ])("with Jest's private state %s, a wait is a plain wait", (_, sabotage) => {
    const files = {
      'sabotage.js': sabotage,
      'plain.test.js': `const { waitFor } = require('jest-wait-for');
        test('passes', () => waitFor(({ attempt }) => expect(attempt).toBe(3)));
        test('is not guarded', () => void waitFor(() => true));
        test('fails', () => waitFor(() => expect(1).toBe(2), 10));`,
    };
    const { passed, failed } = project(files, {
      setupFilesAfterEnv: ['./sabotage.js', guard],
    }).jest(home);
    expect(passed).toEqual(['passes', 'is not guarded']);
    expect(failed).toEqual({ fails: [expect.stringMatching(/Received: 1[^]*Waited/)] });
  });
});
