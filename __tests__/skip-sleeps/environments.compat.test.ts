import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fixtures, project, ROOT } from '../support/project';

const LINE = 'jest-wait-for/skip-sleeps';
const testTimeout = 30_000;
const modulesOf = (name: string) => join(ROOT, 'compat', name, 'node_modules');

const files = {
  ...fixtures('skip-sleeps/sleep.js'),
  'a.test.js': `const { HOUR, sleep } = require('./skip-sleeps/sleep');
    const read = async () => [
      Date.now(),
      +new Date(),
      performance.now(),
      globalThis.requestAnimationFrame ? await new Promise(requestAnimationFrame) : Date.now(),
    ];
    test('each clock shows a sleep once', async () => {
      const before = await read();
      await sleep(HOUR);
      const hours = (await read()).map((time, n) => Math.round((time - before[n]) / HOUR));
      expect(hours).toEqual([1, 1, 1, 1]);
    });`,
};

test.each([
  ['the edge runtime', join(modulesOf('runners'), '@edge-runtime/jest-environment'), {}, 1],
  [
    'happy-dom',
    join(modulesOf('dom-libraries'), '@happy-dom/jest-environment'),
    fixtures('skip-sleeps/dom.test.js'),
    5,
  ],
])('in %s, the clocks move', (_, testEnvironment, more, count) => {
  const config = { testEnvironment, setupFilesAfterEnv: [LINE], testTimeout };
  const { failed, passed } = project({ ...files, ...more }, config).jest(ROOT, ['-i']);
  expect([failed, passed.length]).toEqual([{}, count]);
});

test.each(['node', 'jsdom'])(
  "in %s, Jest's timeout stays real behind zone.js",
  (testEnvironment) => {
    const zone = `require('${testEnvironment === 'node' ? 'zone.js/node' : 'zone.js'}');`;
    const config = { testEnvironment, setupFiles: ['./zone.js'], setupFilesAfterEnv: [LINE] };
    const { failed, passed } = project(
      { ...files, 'zone.js': zone },
      { ...config, testTimeout },
    ).jest(ROOT);
    expect([failed, passed.length]).toEqual([{}, 1]);
  },
);

test("React Native's frames and its mock of performance count a skip once", () => {
  const modules = modulesOf('react-native');
  const babel = { presets: [join(modules, '@react-native/babel-preset')], babelrc: false };
  const suite = project(files, {
    preset: 'react-native',
    modulePaths: [modules],
    transform: { '^.+\\.js$': [join(modules, 'babel-jest'), babel] },
    setupFilesAfterEnv: [LINE],
    testTimeout,
  });
  symlinkSync(join(modules, 'react-native'), join(suite.folder, 'node_modules/react-native'));
  const { failed, passed } = suite.jest(join(modules, '..'));
  expect([failed, passed.length]).toEqual([{}, 1]);
});

test('under jest-light-runner, which runs no hook of ours, it says where it belongs', () => {
  const runner = require.resolve(join(modulesOf('runners'), 'jest-light-runner/src/index.js'));
  const { status, output } = project(files, { runner, setupFilesAfterEnv: [LINE] }).jest(ROOT);
  expect([status, output]).toEqual([1, expect.stringContaining("needs Jest's default runner")]);
});
