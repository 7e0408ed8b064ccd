import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fixtures, project, ROOT } from '../support/project';
import { testScenes } from '../support/ui';

const modules = join(ROOT, 'compat/dom-libraries/node_modules');
const jsdom = { testEnvironment: require.resolve('jest-environment-jsdom') };
// Otherwise Vue and Preact give Jest their builds for the browser.
const forNode = { testEnvironmentOptions: { customExportConditions: ['node', 'require'] } };

describe('React 19', () => {
  testScenes({ file: 'react-dom.test.js', home: ROOT, config: jsdom, versions: { react: 19 } });
});

describe('React 19 on happy-dom', () => {
  const testEnvironment = join(modules, '@happy-dom/jest-environment');
  testScenes({ file: 'react-dom.test.js', home: ROOT, config: { testEnvironment } });
});

describe('React 18', () => {
  test('its Testing Library has a copy of @testing-library/dom of its own', () => {
    const copies = ['.', '@testing-library/react/node_modules'].map((folder) =>
      existsSync(join(modules, folder, '@testing-library/dom')),
    );
    expect(copies).toEqual([true, true]);
  });

  testScenes({
    file: 'react-dom.test.js',
    home: ROOT,
    config: { ...jsdom, modulePaths: [modules] },
    versions: { react: 18, '@testing-library/react': 14, '@testing-library/dom': 10 },
  });
});

test('React 17, on an @testing-library/dom that has no wrapper for timers', () => {
  const config = {
    ...jsdom,
    modulePaths: [join(ROOT, 'compat/react17/node_modules')],
    setupFilesAfterEnv: ['jest-wait-for/testing-library'],
  };
  const { failed, passed, output } = project(fixtures('ui/react17.test.js'), config).jest(ROOT);
  expect([failed, passed.length]).toEqual([{}, 2]);
  expect(output).not.toContain('console.error');
});

describe.each(['vue', 'preact'])('%s', (name) => {
  testScenes({
    file: `${name}.test.js`,
    home: ROOT,
    config: { ...jsdom, ...forNode, modulePaths: [modules] },
  });
});
