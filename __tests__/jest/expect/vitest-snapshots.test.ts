import { join } from 'node:path';
import { fixtures, project, ROOT } from '../../support/project';

describe("Vitest's snapshots", () => {
  const suite = project(fixtures('vitest-snapshots.test.mjs'));
  const SNAP = '__snapshots__/vitest-snapshots.test.mjs.snap';
  const run = (env: object, ...args: string[]) =>
    suite.node([join(ROOT, 'node_modules/vitest/vitest.mjs'), 'run', '--globals', ...args], {
      NO_COLOR: 1,
      FINAL: 'done',
      FROM_ATTEMPT: 3,
      ...env,
    });
  const stored = () => [
    ...[...suite.read(SNAP)!.matchAll(/= `"(\w+)"`/g)].map((match) => match[1]),
    suite.read('state.txt'),
  ];
  const all = (state: string) => ['a', 'b', 'before', state, 'after', state];

  test('new ones are written by no failing wait, and by the passing attempt', () => {
    expect(run({ CHECK: 'never' }).status).toBe(1);
    expect(stored()).toEqual(['a', 'b', 'before', undefined]);
    expect(run({ CHECK: 'done' }).status).toBe(0);
    expect(stored()).toEqual(all('done'));
  });

  test.each([[[]], [['-u']]])('a value that matches in time passes, with %j', (args) => {
    const { status, output } = run({}, ...args);
    expect(output).not.toMatch(/Snapshots/);
    expect([status, stored()]).toEqual([0, all('done')]);
  });

  test('one that never matches fails once and writes nothing, but for -u', () => {
    const { status, output } = run({ FINAL: 'crashed' });
    expect(output).toMatch(/Snapshots +1 failed/);
    expect([status, stored()]).toEqual([1, all('done')]);
    expect([run({ FINAL: 'other' }, '-u').status, stored()]).toEqual([0, all('other')]);
  });
});
