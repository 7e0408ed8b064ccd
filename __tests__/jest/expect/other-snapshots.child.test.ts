import { fixtures, JESTS, project } from '../../support/project';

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
