import { join } from 'node:path';
import { fixtures, project, ROOT } from '../support/project';

test('node:test', () => {
  const { status, output } = project(fixtures('node-test.mjs')).node([
    '--test-reporter=tap',
    'node-test.mjs',
  ]);
  expect(output).toContain('# pass 3');
  expect(status).toBe(0);
});

test('node:test, imported after its timers were mocked', () => {
  const script = `require('node:test').mock.timers.enable();
    const { waitFor, waitForExpect } = require('jest-wait-for');
    let isRead = false;
    fs.promises.stat('.').then(() => (isRead = true));
    waitFor(() => isRead)
      .then(() => waitForExpect(() => {}))
      .then(() => waitFor(() => false, 120))
      .catch((error) => console.log(error.stack));`;
  const { status, output } = project({}).node(['-e', script]);
  expect(output).toMatch(/Timed out in 120 ms[^]*on the real clock and made \d attempts/);
  expect(status).toBe(0);
});

test('Mocha, with Sinon', () => {
  const { status, output } = project(fixtures('mocha.spec.cjs')).node(
    [join(ROOT, 'node_modules/mocha/bin/mocha.js'), 'mocha.spec.cjs'],
    { NODE_PATH: join(ROOT, 'node_modules') },
  );
  expect(output).toMatch(/1 passing[^]*1 failing[^]*stuck[^]*Waited \d+ ms/);
  expect(status).toBe(1);
});

test('Vitest, with its fake timers', () => {
  const vitest = join(ROOT, 'node_modules/vitest/vitest.mjs');
  const { status, output } = project(fixtures('vitest.test.mjs')).node(
    [vitest, 'run', '--globals'],
    { NO_COLOR: 1 },
  );
  expect(output).toMatch(/Tests +3 passed/);
  expect(status).toBe(0);
});

test("Vitest's sandboxes do not pile up hooks in one worker", () => {
  const source = `import { createRequire } from 'node:module';
    test('alone', async () => {
      await createRequire(import.meta.url)('jest-wait-for').waitFor(({ attempt }) => attempt === 2);
      expect(process.listenerCount(Symbol.for('jest-wait-for.nextFile'))).toBe(1);
    });`;
  const { status, output } = project({ 'a.test.mjs': source, 'b.test.mjs': source }).node(
    [
      join(ROOT, 'node_modules/vitest/vitest.mjs'),
      'run',
      '--globals',
      '--pool=vmForks',
      '--maxWorkers=1',
    ],
    { NO_COLOR: 1 },
  );
  expect(output).toMatch(/Tests +2 passed/);
  expect(status).toBe(0);
});

test('the entries export what the design names, and the main one loads no other package', () => {
  const script = `const main = require('jest-wait-for');
    const loaded = Object.keys(require.cache).map((file) => path.basename(file));
    const polling = require('jest-wait-for/polling');
    Promise.all([import('jest-wait-for'), import('jest-wait-for/polling')]).then((esm) => {
      const names = [main, polling, ...esm].map((api) => Object.keys(api).sort().join(' '));
      const errors = new Set([main, polling, ...esm].map((api) => api.TimeoutError)).size;
      console.log(JSON.stringify({ loaded, names, errors, same: main === main.default && main === esm[0].default }));
    });`;
  const { output } = project({}).node(['-e', script], { NODE_PATH: join(ROOT, 'node_modules') });
  const main = (extra: string) =>
    `TimeoutError WAIT_FOREVER backoff configure consistently customWaitFor default ${extra}eventually fastForward resetDefaults waitFor waitForExpect waitForIdle waitUntil`;
  const polling = 'Poller TimeoutError backoff poll sleep sleepUntil timeout';
  expect(JSON.parse(output)).toEqual({
    loaded: ['index.js', 'core.js'],
    names: [main('defaults '), polling, main(''), polling],
    errors: 1,
    same: true,
  });
});

test('the Testing Library line says so outside Jest too, if none is installed', () => {
  const { status, output } = project({}).node(['-e', "require('jest-wait-for/testing-library')"]);
  expect(output).toContain('needs @testing-library/dom');
  expect(status).toBe(1);
});

test.each([
  ['has no async_hooks', 'undefined'],
  [
    'has a stub of them',
    '{ ...hooks, createHook: () => ({ enable() { return this; }, disable() {} }) }',
  ],
])('waitForIdle rejects where the runtime %s, and fastForward works', (_, standIn) => {
  const script = `const { getBuiltinModule } = process;
    const hooks = getBuiltinModule('async_hooks');
    const load = require('module').prototype.require;
    require('module').prototype.require = function (id) { return id === 'async_hooks' ? undefined : load.call(this, id); };
    process.getBuiltinModule = (id) => (id === 'async_hooks' ? ${standIn} : getBuiltinModule(id));
    const { fastForward, waitForIdle } = require('jest-wait-for');
    fastForward(async () => 'value').then(console.log).then(waitForIdle).catch((error) => console.log(error.message));`;
  expect(project({}).node(['-e', script])).toMatchObject({
    status: 0,
    output: "value\nwaitForIdle can't see what is pending here: it needs Node's async_hooks.\n",
  });
});

test.each(['vmThreads', 'vmForks'])(
  "under Vitest's %s, a test may remove a handler of its own",
  (pool) => {
    const source = `import { createRequire } from 'node:module';
    const { waitFor } = createRequire(import.meta.url)('jest-wait-for');
    function uncaught() {}
    test('removes', () => waitFor(({ attempt }) => {
      process.on('uncaughtException', uncaught).off('uncaughtException', uncaught);
      return attempt === 3;
    }));
    test('waits later', () => waitFor(({ attempt }) => attempt === 3));`;
    const { status, output } = project({ 'a.test.mjs': source }).node(
      [join(ROOT, 'node_modules/vitest/vitest.mjs'), 'run', '--globals', `--pool=${pool}`],
      { NO_COLOR: 1 },
    );
    expect(output).toMatch(/Tests +2 passed/);
    expect(status).toBe(0);
  },
);
