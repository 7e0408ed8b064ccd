import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fixtures, project, ROOT } from '../support/project';

test('the recipe for React Native Testing Library', () => {
  const home = join(ROOT, 'compat/react-native');
  const page = readFileSync(join(ROOT, 'docs/testing-library.md'), 'utf8');
  const [, recipe] = /## React Native[^]*?```js\n([^]*?)```/.exec(page)!;
  const preset = join(home, 'node_modules/react-native');
  const babel = {
    presets: [join(home, 'node_modules/@react-native/babel-preset')],
    babelrc: false,
  };
  const suite = project(
    { ...fixtures('react-native.test.js'), 'recipe.js': recipe! },
    {
      preset: 'react-native',
      modulePaths: [join(home, 'node_modules')],
      transform: { '^.+\\.(js|ts|tsx)$': [join(home, 'node_modules/babel-jest'), babel] },
      setupFilesAfterEnv: ['jest-wait-for/setup', './recipe.js'],
      testTimeout: 30_000,
    },
  );
  symlinkSync(preset, join(suite.folder, 'node_modules/react-native'));
  const { failed, passed } = suite.jest(home);
  expect([failed, passed.length]).toEqual([{}, 2]);
});
