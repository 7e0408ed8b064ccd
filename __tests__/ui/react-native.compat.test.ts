import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fixtures, project, ROOT } from '../support/project';
import { testScenes } from '../support/ui';

const home = join(ROOT, 'compat/react-native');
const modules = join(home, 'node_modules');
const babel = { presets: [join(modules, '@react-native/babel-preset')], babelrc: false };
const config = {
  preset: 'react-native',
  modulePaths: [modules],
  transform: { '^.+\\.(js|ts|tsx)$': [join(modules, 'babel-jest'), babel] },
};
const linkPreset = (folder: string) =>
  symlinkSync(join(modules, 'react-native'), join(folder, 'node_modules/react-native'));

describe.each([
  [13, [modules]],
  [14, [join(home, 'library14/node_modules'), modules]],
])('React Native Testing Library %i', (version, modulePaths) => {
  testScenes({
    file: 'react-native.test.js',
    home,
    config: { ...config, modulePaths },
    versions: { '@testing-library/react-native': version },
    prepare: linkPreset,
  });
});

test('a wrapper that turns the act flag off works with the line and without it', () => {
  const suite = project(fixtures('ui/wrapper-recipe.test.js'), { ...config, testTimeout: 30_000 });
  linkPreset(suite.folder);
  for (const setupFilesAfterEnv of [[], ['jest-wait-for/testing-library']]) {
    const { failed, passed } = suite.jest(home, [], {}, { setupFilesAfterEnv });
    expect([failed, passed.length]).toEqual([{}, 2]);
  }
});
