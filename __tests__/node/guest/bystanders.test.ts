// Code that does not wait can't tell that the package is loaded.
import { join } from 'node:path';
import { EXACT_GC, fixtures, project, ROOT } from '../../support/project';

const suite = project(fixtures('broad-program.js', 'spy-on-built-ins.js', 'collected.js'));
const IMPORT = "const { waitFor } = require('jest-wait-for');";

function outputOf(script: string, ...flags: string[]) {
  const { status, output } = suite.node([...flags, '-e', `(async () => { ${script} })()`], {
    NODE_PATH: join(ROOT, 'node_modules'),
  });
  if (status !== 0) throw new Error(output);
  return output.trimEnd().split('\n');
}

describe('a program that uses every kind of resource', () => {
  const RUN = "const lines = await require('./broad-program')();";
  const PRINT = "console.log(lines.join('\\n'));";
  let alone: string[];
  beforeAll(() => void (alone = outputOf(RUN + PRINT)));

  test('runs to its end without the package', () => {
    expect(alone.at(-1)).toMatch(/^AsyncLocalStorage/);
    expect(alone.join()).not.toContain('no failure');
  });

  test.each([
    ['after the import', IMPORT + RUN],
    ['after a wait', `${IMPORT} await waitFor(async ({ attempt }) => attempt === 2); ${RUN}`],
    [
      'after a wait whose attempt never settles',
      `${IMPORT} await waitFor(() => new Promise(() => {}), 1).catch(() => {}); ${RUN}`,
    ],
    [
      'inside an attempt, while the fake clock reads each resource',
      `${IMPORT} require('@sinonjs/fake-timers').install({ toFake: ['setInterval', 'clearInterval'] });
      const lines = await waitFor(require('./broad-program'), { timeout: Infinity, maxAttempts: 1 });`,
    ],
  ])('prints the same %s', (_, script) => {
    expect(outputOf(script + PRINT)).toEqual(alone);
  });

  test('sees the hook call no built-in, though it sees a wait do so', () => {
    const [byHook, byWait] = outputOf(`${IMPORT} const spy = require('./spy-on-built-ins');
      for (const run of [require('./broad-program'), () => waitFor(() => true)]) {
        const stop = spy();
        await run();
        console.log(JSON.stringify(stop()));
      }`);
    expect(byHook).toBe('[]');
    expect(byWait).toContain('Object.entries');
  });
});

test('nothing is kept alive', () => {
  const { output } = suite.node([...EXACT_GC, '--expose-gc', 'collected.js']);
  expect(output).toBe('["a leak"]\n');
});

test.each(['init', 'before', 'after', 'destroy', 'promiseResolve'])(
  'a hook that has only %s goes on tracking promises',
  (event) => {
    // Imported in a promise's callback, for which Node has to leave the context that it entered.
    const script = `async_hooks.createHook({ ${event}() {} }).enable();
      const isTracked = () =>
        Promise.resolve().then(() => util.types.isPromise(async_hooks.executionAsyncResource()));
      await timers.promises.setTimeout(1);
      ${IMPORT}
      console.log(String(await isTracked()));
      await waitFor(async () => true);
      console.log(String(await isTracked()));`;
    expect(outputOf(script)).toEqual(['true', 'true']);
  },
);

test('a resource that the hook misreads is left out, and reported to these tests', () => {
  const script = `${IMPORT}
    const faults = [];
    const channel = diagnostics_channel.channel('jest-wait-for:fault');
    channel.publish = (error) => faults.push(error.message);
    const callback = new Proxy(() => console.log('fired'), { getPrototypeOf() { throw new Error('odd'); } });
    setTimeout(callback, 2);
    await waitFor(({ attempt }) => attempt === 2, { interval: 20 });
    console.log([...new Set(faults)].join());`;
  expect(outputOf(script)).toEqual(['fired', 'odd']);
  expect(() => outputOf(script.replace(/channel\.publish.*/, ''))).toThrow('FAULT IN THE HOOK');
});

test('the build is not minified', () => {
  expect(suite.read('node_modules/jest-wait-for/build/core.js')).toContain(
    'function unwrap(outcome) {\n  if ("error" in outcome) throw outcome.error;\n  return outcome.value;\n}',
  );
});
