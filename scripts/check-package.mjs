// Installs the tarball, or with --git the last commit, and uses it in each way that users do.
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { addConsumers, folder, pack, root, run } from './consumer.mjs';

const lock = JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8'));
const pinned = (...names) =>
  names.map((name) => `${name}@${lock.packages[`node_modules/${name}`].version}`);
const write = (name, json) => writeFileSync(join(folder, name), JSON.stringify(json));

function compile(files, options) {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    target: 'es2022',
    types: [],
    module: 'node16',
    ...options,
  };
  write('tsconfig.json', { compilerOptions, files });
  run('npx', ['tsc']);
}

addConsumers();
const tarball = pack();
run('npx', ['publint', 'run', '--strict', tarball], root);
run('npx', ['attw', tarball], root);

const source = process.argv.includes('--git') ? `git+${pathToFileURL(root)}` : `file:${tarball}`;
run('npm', ['install', `jest-wait-for@${source}`, `wait-for-expect@${source}`]);

// First without Jest, which is an optional peer.
cpSync(join(folder, 'types.ts'), join(folder, 'types-esm.mts'));
const TYPES = ['types.ts', 'types-esm.mts', 'require.cts'];
for (const version of ['4.9', 'latest']) {
  run('npm', ['install', `typescript@${version}`]);
  compile(TYPES, { module: 'nodenext' });
}
run('npm', ['install', ...pinned('typescript')]);
compile(TYPES);
compile(['types.ts'], { module: 'esnext', moduleResolution: 'bundler' });
compile(['types.ts'], {
  module: 'commonjs',
  moduleResolution: 'node10',
  ignoreDeprecations: '6.0',
});

run('npm', ['install', ...pinned('jest', 'ts-jest', '@types/jest', '@types/node')]);
compile(['with-globals.ts'], { skipLibCheck: true });
compile(['with-types.test.ts'], { skipLibCheck: true, isolatedModules: true, types: ['jest'] });

write('jest.config.json', {
  testMatch: ['**/*.test.*'],
  transform: { '\\.ts$': 'ts-jest' },
  setupFilesAfterEnv: ['jest-wait-for/setup'],
});
run(process.execPath, ['--experimental-vm-modules', 'node_modules/jest/bin/jest.js']);
run('npx', ['jest-wait-for', 'find-flakes', 'commonjs']);

// Jest 27, which react-scripts 5 pins, reads no `exports`. Installed afresh, so that npm checks the peer.
for (const name of ['node_modules', 'package-lock.json'])
  rmSync(join(folder, name), { recursive: true });
write('package.json', { private: true });
run('npm', [
  'install',
  'jest@27',
  `jest-wait-for@${source}`,
  `wait-for-expect@${source}`,
  ...pinned('typescript'),
]);
compile(['types.ts'], { skipLibCheck: true });
write('jest.config.json', {
  testMatch: ['**/*.test.cjs'],
  moduleFileExtensions: ['js', 'cjs'],
  setupFilesAfterEnv: ['wait-for-expect/setup'],
});
run('npx', ['jest']);
