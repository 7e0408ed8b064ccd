import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { fixtures, project, ROOT } from '../support/project';

const home = join(ROOT, 'compat/jest26');

test.each(['jsdom', 'node'])('the drop-in on Jest 26, in %s', (testEnvironment) => {
  const { failed, passed } = project(fixtures('drop-in.test.js'), { testEnvironment }).jest(home);
  const lastError = [expect.stringMatching(/Received: "stuck"/)];
  expect(failed).toEqual({
    'FAILS on real timers': lastError,
    'FAILS on legacy timers': lastError,
    'FAILS on modern timers': lastError,
  });
  expect(passed).toHaveLength(4);
});

test.each([
  [require(join(home, 'node_modules/jest/package.json')).version, 0],
  ['25.5.4', 1],
])('npm checks Jest %s against the peer range, and exits with %i', (version, status) => {
  const { folder, write } = project({
    'node_modules/jest/package.json': JSON.stringify({ name: 'jest', version }),
  });
  write('package.json', JSON.stringify({ dependencies: { jest: '*', 'jest-wait-for': '*' } }));
  expect(spawnSync('npm', ['ls', 'jest'], { cwd: folder }).status).toBe(status);
});
