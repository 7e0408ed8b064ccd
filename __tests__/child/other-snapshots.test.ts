import { join } from 'node:path';
import { fixtures, JESTS, project, ROOT } from '../support/project';

describe.each(JESTS)('matchers with snapshots of their own, on Jest $version', ({ home }) => {
  const suite = project(fixtures('other-snapshots.test.js'));
  const run = (FINAL: number, FROM_ATTEMPT: number, ...args: string[]) => {
    const { status, failed, snapshot } = suite.jest(home, args, { FINAL, FROM_ATTEMPT });
    const { unmatched, updated } = snapshot;
    return { status, failed: Object.keys(failed), unmatched, updated, files: suite.files() };
  };
  const passing = { status: 0, failed: [], unmatched: 0, updated: 0 };
  let files: object;
  beforeAll(() => void ({ files } = run(255, 1)));

  test('a value that matches in time passes, and counts no failure', () => {
    expect(Object.keys(files).filter((name) => /snap|shot/.test(name))).toHaveLength(8);
    expect(run(255, 3)).toEqual({ ...passing, files });
    expect(run(255, 3, '-u')).toEqual({ ...passing, files });
  });

  test('one that never matches fails once, and writes nothing', () => {
    const failed = ['image', 'file', 'specific'];
    const result = run(30, 3);
    expect(result).toEqual({ status: 1, failed, unmatched: 3, updated: 0, files });
  });

  test('-u writes the last value', () => {
    expect(run(30, 3, '-u')).toMatchObject({ ...passing, updated: 3 });
    expect(run(30, 1, '--ci')).toMatchObject(passing);
  });
});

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
