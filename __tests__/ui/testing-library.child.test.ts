import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fixtures, JESTS, project, ROOT } from '../support/project';

const setupFilesAfterEnv = ['jest-wait-for/setup', 'jest-wait-for/testing-library'];

describe.each(JESTS)('Jest $version', ({ home }) => {
  test.each(['real', 'modern', 'legacy', 'early', 'early, kept'])(
    "gives Testing Library's verdicts, with no act warning, on timers: %s",
    (TIMERS) => {
      const config = { setupFilesAfterEnv, testTimeout: 20_000 };
      const suite = project(fixtures('testing-library.test.js'), config);
      const { failed, passed } = suite.jest(home, [], { TIMERS });
      expect([failed, passed.length]).toEqual([{}, 25]);
    },
  );
});

describe.each(JESTS.slice(-1))('Jest $version', ({ home }) => {
  const files = {
    'plain.test.js': `const { waitFor } = require('jest-wait-for');
      test.each(['useRealTimers', 'useFakeTimers'])('%s', async (use) => {
        jest[use]();
        const ring = jest.fn();
        setTimeout(ring, 20);
        await waitFor(() => expect(ring).toHaveBeenCalled());
        expect('IS_REACT_ACT_ENVIRONMENT' in globalThis).toBe(false);
        expect(Object.keys(require.cache).filter((file) => /node_modules.react.index/.test(file))).toEqual([]);
      });
      test('fails', () => waitFor(() => expect(1).toBe(2), 10));`,
  };

  test('in a file that renders nothing, the line loads no UI library and leaves no trace', () => {
    const { failed, passed } = project(files, { setupFilesAfterEnv }).jest(home);
    expect(passed).toHaveLength(2);
    expect(failed).toEqual({ fails: [expect.stringMatching(/Received: 1[^]*Waited/)] });
  });

  test.each([
    ['injectGlobals: false', 'jest.useFakeTimers()', false],
    [
      "Sinon's clock",
      "require('fake-timers-10').withGlobal(globalThis).install({ toFake: ['setTimeout'] })",
      true,
    ],
  ])("a wait leaves React's wrapper with %s", (_, install, injectGlobals) => {
    const source = `{
      const { expect, jest, test } = require('@jest/globals');
      const { waitFor } = require('jest-wait-for');
      require('@testing-library/react/pure');
      test('ends', async () => {
        ${install};
        const [ring, late] = [jest.fn(), jest.fn()];
        setTimeout(ring, 500);
        setTimeout(late, 501);
        await waitFor(() => expect(ring).toHaveBeenCalled());
        await expect(waitFor(() => false, 0)).rejects.toThrow('Timed out');
        expect(late).not.toHaveBeenCalled();
      }, 20000);
    }`;
    const config = { setupFilesAfterEnv, injectGlobals, testEnvironment: 'jsdom' };
    const { failed, passed } = project({ 'a.test.js': source }, config).jest(home);
    expect([failed, passed]).toEqual([{}, ['ends']]);
  });

  test('a document may be made after the line, and a failure shows it with no library imported', () => {
    const start = `const { waitFor } = require('jest-wait-for');
      const { window } = new (require('jsdom').JSDOM)('<p>hello</p>');
      Object.assign(globalThis, { window, document: window.document });`;
    const sources = {
      'a.test.js': `${start} const { screen } = require('@testing-library/dom');
        test('finds', () => waitFor(() => screen.getByText('hello'), 0));`,
      'b.test.js': `${start} test('fails', () => waitFor(() => false, 0));`,
    };
    const { failed, passed } = project(sources, { setupFilesAfterEnv }).jest(home);
    expect([failed, passed]).toEqual([
      { fails: [expect.stringMatching(/<p>[^]*hello/)] },
      ['finds'],
    ]);
  });

  test('with no Testing Library installed, it says so', () => {
    const { status, output } = project(files, { setupFilesAfterEnv, modulePaths: [] }).jest(home);
    expect(status).toBe(1);
    expect(output).toMatch(/needs @testing-library.dom or .*react-native.*none is installed/);
  });

  test('it finds a library that only the test file can reach, as in a workspace', () => {
    const workspace = { 'packages/app/plain.test.js': files['plain.test.js'] };
    const suite = project(workspace, { setupFilesAfterEnv, modulePaths: [] });
    symlinkSync(
      join(ROOT, 'node_modules'),
      join(suite.folder, 'packages/app/node_modules'),
      'junction',
    );
    expect(suite.jest(home).passed).toHaveLength(2);
  });
});
