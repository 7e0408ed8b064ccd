import { fixtures, JESTS, project } from '../../support/project';

describe.each(JESTS)('Jest $version', ({ home }) => {
  test('expect.assertions counts the last attempt only', () => {
    const { failed, passed } = project(fixtures('assertions.test.js')).jest(home);
    expect(passed).toHaveLength(3);
    expect(failed).toEqual({
      'a wrong count still fails': [expect.stringContaining('received two')],
    });
  });

  describe('toMatchSnapshot', () => {
    const FILE = '__snapshots__/snapshots.test.js.snap';
    const entries = (text = '') =>
      [...text.matchAll(/`job (\d)`] = `"(\w+)"`/g)].map((m) => m[1]! + m[2]);
    let suite: ReturnType<typeof project>;
    let stored: string;

    const run = (args: string[], env: object = {}) => {
      const { status, snapshot, output } = suite.jest(home, args, env);
      const { added, matched, unmatched, updated, unchecked } = snapshot;
      const counts = Object.entries({ added, matched, unmatched, updated, unchecked });
      return { status, output, totals: Object.fromEntries(counts.filter(([, n]) => n)) };
    };

    beforeAll(() => {
      suite = project(fixtures('snapshots.test.js'));
      run([], { FROM_ATTEMPT: 1 });
      stored = suite.read(FILE)!;
    });
    beforeEach(() => suite.write(FILE, stored));

    test.each([[['--ci']], [['-u']]])(
      'a stored one that matches in time is kept, with %j',
      (args) => {
        expect(run(args)).toEqual({
          status: 0,
          totals: { matched: 3 },
          output: expect.any(String),
        });
        expect(suite.read(FILE)).toBe(stored);
      },
    );

    test('one that never matches fails once, and the file stays', () => {
      const { status, totals, output } = run([], { FINAL: 'crashed' });
      expect([status, totals]).toEqual([1, { matched: 1, unmatched: 1 }]);
      expect(output.match(/Snapshot name: `job 2`/g)).toHaveLength(1);
      expect(output).toMatch(/Received: "pending"[^]*Received: "crashed"/);
      expect(suite.read(FILE)).toBe(stored);
    });

    test('-u writes the last value of one that never matches', () => {
      const { status, totals } = run(['-u'], { FINAL: 'finished' });
      expect([status, totals]).toEqual([0, { matched: 2, updated: 1 }]);
      expect(entries(suite.read(FILE))).toEqual(['1before', '2finished', '3after']);
    });

    test('-u writes nothing for a wait that fails for another reason', () => {
      expect(run(['-u'], { FINAL: 'crashed', CHECK: 'done' }).status).toBe(1);
      expect(suite.read(FILE)).toBe(stored);
    });

    test('a new one is written once, by the passing attempt, and by no failing wait', () => {
      suite.write(FILE, stored.split('\n')[0]!);
      expect(run([], { CHECK: 'never' }).totals).toEqual({ added: 1 });
      expect(entries(suite.read(FILE))).toEqual(['1before']);
      expect(run([], { CHECK: 'done' }).totals).toEqual({ matched: 1, added: 2 });
      expect(suite.read(FILE)).toBe(stored);
    });

    test('--ci writes no new one', () => {
      const onlyFirst = stored.slice(0, stored.indexOf('exports[`job 2`]'));
      suite.write(FILE, onlyFirst);
      const { status, output } = run(['--ci']);
      expect([status, suite.read(FILE)]).toEqual([1, onlyFirst]);
      expect(output).toContain('New snapshot was not written');
    });
  });

  test.each(['node', 'jsdom'])(
    "under -u in %s, stale snapshots do not use up the test's time",
    (testEnvironment) => {
      const suite = project(fixtures('stale-snapshots.test.js'), { testEnvironment });
      suite.jest(home, [], { VERSION: 1 });
      const { failed, snapshot } = suite.jest(home, ['-u'], { VERSION: 2 });
      expect(failed).toEqual({
        'FAILS a wait that never ends': [expect.stringContaining('Exceeded')],
      });
      expect(snapshot).toMatchObject({ updated: 3, matched: 1 });
      expect(
        suite.read('__snapshots__/stale-snapshots.test.js.snap')?.match(/(?<=`")[^"]+/g),
      ).toEqual(['1', 'done', 'head 2', 'body 2', 'foot 2']);
    },
  );

  test('inline snapshots are written once, retried and updated', () => {
    const source = (snapshot: string) => `const { eventually, waitFor } = require('jest-wait-for');
const state = ({ attempt }) => (attempt > 2 ? process.env.FINAL : 'pending');
const options = { maxAttempts: 5 };
test('inline', async () => {
  await waitFor((context) => {
    expect(state(context)).toMatchInlineSnapshot(${snapshot});
    return context.attempt > 2;
  }, options);
  await eventually(() => process.env.FINAL, options).toMatchInlineSnapshot(${snapshot});
});
`;
    const suite = project({ 'inline.test.js': source('') }, { prettierPath: null });
    const run = (FINAL: string, ...args: string[]) => suite.jest(home, args, { FINAL });

    expect(run('done').snapshot).toMatchObject({ added: 2, unmatched: 0 });
    expect(suite.read('inline.test.js')).toBe(source('`"done"`'));
    expect(run('done', '--ci')).toMatchObject({
      status: 0,
      snapshot: { matched: 2, unmatched: 0 },
    });
    expect(run('other')).toMatchObject({ status: 1, snapshot: { unmatched: 1 } });
    expect(run('other', '-u')).toMatchObject({ status: 0, snapshot: { updated: 2 } });
    expect(suite.read('inline.test.js')).toBe(source('`"other"`'));
  });
});
