import { fixtures, JESTS, project } from '../../support/project';

const IMPORT = "const { waitFor } = require('jest-wait-for');";
const setupFilesAfterEnv = ['jest-wait-for/setup'];

describe.each(JESTS)('Jest $version', ({ home, version }) => {
  test('a new connection may follow a reused TLS socket', () => {
    const { status, passed } = project(fixtures('https-keep-alive.test.js')).jest(home);
    expect([status, passed.length]).toEqual([0, 2]);
  });

  test('an abandoned attempt affects no later test', () => {
    const { failed, passed, snapshot } = project(fixtures('abandoned.test.js')).jest(home);
    expect(Object.values(failed)).toEqual(Array(3).fill([expect.stringContaining('WRONG')]));
    expect([passed.length, snapshot.added]).toEqual([5, 0]);
  });

  // Before Node 24, Jest 30 marks every promise itself, and Jest 29 does for concurrent tests.
  const marksFrom = parseInt(process.versions.node) < 24 ? 29 : Infinity;
  test('older and frozen promises are unchanged by a wait, and by the guard', () => {
    const source = `${IMPORT}
      const isPlain = ${version < 30 || marksFrom === Infinity};
      const older = Promise.resolve('db');
      const frozen = isPlain ? Object.freeze(Promise.resolve('db')) : older;
      ${version < marksFrom ? 'test.concurrent' : 'test'}('waits', () =>
        waitFor(async ({ attempt }) => (await older) === (await frozen) && attempt === 2));
      test('later', async () => {
        expect([await older, await frozen.then((value) => value)]).toEqual(['db', 'db']);
        if (isPlain) expect([older, Promise.resolve()].flatMap(Object.getOwnPropertySymbols)).toEqual([]);
      });`;
    const { failed, passed } = project({ 'a.test.js': source }, { setupFilesAfterEnv }).jest(home);
    expect([failed, passed.length]).toEqual([{}, 2]);
  });

  test('a file ends neither with a handler that it removes, nor with a sandbox that it makes', () => {
    const files = {
      ...fixtures('load-in-sandbox.js'),
      'real.js': "module.exports = require('vm').runInThisContext('process');",
      'early.js': `${IMPORT} require('./real').on('uncaughtException', function onError() {});
        global.early = waitFor(() => global.hasBegun === true);`,
      'a.test.js': `${IMPORT}
        const real = require('./real');
        const outlives = (disturb) => waitFor(({ attempt }) => (attempt === 2 && disturb(), attempt === 4), { retryIf: () => false });
        test('from setupFiles', () => ((global.hasBegun = true), global.early));
        test('its own', () => outlives(() => {
          function uncaught() {}
          real.on('uncaughtException', uncaught).off('uncaughtException', uncaught);
        }));
        test("Jest's, for a while", () => outlives(() => {
          const handlers = real.listeners('uncaughtException');
          real.removeAllListeners('uncaughtException');
          for (const handler of handlers) real.on('uncaughtException', handler);
        }));
        test('a sandbox', () => outlives(require('./load-in-sandbox')));`,
    };
    const { failed, passed } = project(files, { setupFiles: ['./early.js'] }).jest(home);
    expect([failed, passed.length]).toEqual([{}, 4]);
  });

  test.each(['node', 'jsdom'])(
    'a wait that is called after its file has ended settles, in %s',
    (testEnvironment) => {
      // Whichever file runs first leaves a function for the other to call.
      const source = `${IMPORT}
      const real = require('vm').runInThisContext('globalThis');
      const ends = (wait) => wait.then(() => 'passed', () => 'failed');
      test('late', async () => {
        const earlier = real.late;
        real.late = async () => [await ends(waitFor(({ attempt }) => attempt === 3)), await ends(waitFor(() => false, 5))].join();
        expect(await (earlier ?? real.late)()).toBe('passed,failed');
      });`;
      const suite = project(
        { 'a.test.js': source, 'b.test.js': source },
        { testEnvironment, setupFilesAfterEnv },
      );
      const { status, failed, passed } = suite.jest(home, ['-i']);
      expect([failed, passed.length, status]).toEqual([{}, 2, 0]);
    },
  );
});
