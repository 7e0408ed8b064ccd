import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/project';
import { testScenes } from '../support/ui';

const home = join(ROOT, 'compat/angular');
const modules = join(home, 'node_modules');
const compilerOptions = { allowJs: true, isolatedModules: true, target: 'es2022' };

describe.each([
  ['zone', 'setupZoneTestEnv'],
  ['zoneless', 'setupZonelessTestEnv'],
])('Angular, %s', (ZONE, setUp) => {
  testScenes({
    file: 'angular.test.js',
    home,
    env: { ZONE },
    files: {
      'setup.js': `require('jest-preset-angular/setup-env/${ZONE}').${setUp}();`,
      'tsconfig.spec.json': JSON.stringify({ compilerOptions }),
    },
    config: {
      preset: 'jest-preset-angular',
      transform: undefined,
      modulePaths: [modules],
      setupFilesAfterEnv: ['./setup.js'],
    },
    prepare: (folder) =>
      symlinkSync(
        join(modules, 'jest-preset-angular'),
        join(folder, 'node_modules/jest-preset-angular'),
      ),
  });
});
