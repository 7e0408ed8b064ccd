import { fixtures, JESTS, project } from '../../support/project';

const setupFilesAfterEnv = ['jest-wait-for/setup'];
const text = expect.stringMatching;
const timedOut = (gist: string) => [
  text(/Exceeded timeout/),
  text(
    new RegExp(
      `${gist}[^]*still running when Jest's timeout[^]*Waited \\d+ ms[^]*timeout is 60000 ms`,
    ),
  ),
];
const forgotten = [text(/^Error: This wait was never awaited/)];

describe.each(JESTS)('Jest $version', ({ home, version }) => {
  const run = (name: string) => project(fixtures(name), { setupFilesAfterEnv }).jest(home);

  test('fails the right tests for the right reasons, and no others', () => {
    const { failed, passed, output } = run('guard.test.js');
    expect(failed).toEqual({
      'FAILS timeout': timedOut('Received: "stuck"'),
      'FAILS timeout with done': timedOut('The wait had not passed'),
      'FAILS beforeEach timeout': timedOut('in beforeEach'),
      'FAILS afterEach timeout': timedOut('in afterEach'),
      'FAILS beforeAll timeout': timedOut('in beforeAll'),
      'FAILS forgotten': forgotten,
      'FAILS forgotten, though it passed': forgotten,
      'FAILS forgotten, and it failed': forgotten,
      'FAILS forgotten after resetModules': forgotten,
    });
    expect(passed).toHaveLength(version === 27 ? 12 : 15);
    expect(output).toMatch(/> \d+ \|.*forgotten here/);
    // Earlier versions print no cause.
    if (version >= 29) expect(output).toContain('Received: "failed early"');
    expect(output).not.toMatch(/failed to run|did not exit|torn down/);
  });

  test("guards fastForward and waitForIdle, and leaves an action's snapshots to its test", () => {
    const stored = 'exports[`FAILS with an outdated snapshot 1`] = `"old"`;';
    const header = `// Jest Snapshot v1, ${version < 30 ? 'https://goo.gl/fbAQLP' : 'https://jestjs.io/docs/snapshot-testing'}`;
    const file = '__snapshots__/one-off.test.js.snap';
    const suite = project(
      { ...fixtures('one-off.test.js'), [file]: `${header}\n\n${stored}\n` },
      { setupFilesAfterEnv },
    );
    const { failed, passed } = suite.jest(home);
    const cutShort = (pending: string) => [
      text(/Exceeded timeout/),
      text(new RegExp(`still running when Jest's timeout[^]*Still pending: ${pending}`)),
    ];
    expect(failed).toEqual({
      'FAILS forgotten fastForward': forgotten,
      'FAILS forgotten waitForIdle': forgotten,
      'FAILS fastForward, by timeout': cutShort('a fake timer'),
      'FAILS waitForIdle, by timeout': cutShort('a fake timer'),
      'FAILS fastForward on real timers, by timeout': [
        text(/Exceeded/),
        text(/Hint: fake timers are off/),
      ],
      'FAILS consistently, by timeout': [text(/Exceeded/), text(/Hint: its duration is 60000 ms/)],
      'FAILS with an outdated snapshot': [text(/Snapshot: .*old[^]*Received: .*new/)],
    });
    expect(passed).toHaveLength(4);
    expect(suite.read(file)).toContain(stored);
    expect(suite.read(file)?.match(/legacy: \w+ \d.*/g)).toEqual(
      ['false', 'true'].flatMap((legacy) =>
        ['before', 'inside', 'after'].map(
          (at, n) => `legacy: ${legacy} ${n + 1}\`] = \`"${at}"\`;`,
        ),
      ),
    );
  });

  test('tells concurrent tests apart', () => {
    const { failed, passed, output } = run('guard-concurrent.test.js');
    if (version === 27) {
      // It starts them before the run does, so their waits belong to the file.
      expect(output).toMatch(/failed to run[^]*never awaited/);
      expect(Object.keys(failed)).toEqual(['FAILS timeout']);
      return;
    }
    expect(failed).toEqual({ 'FAILS forgotten': forgotten, 'FAILS timeout': timedOut('stuck') });
    expect(passed).toHaveLength(4);
  });

  test('starts afresh at each retry', () => {
    expect(run('guard-retry.test.js')).toMatchObject({
      status: 0,
      passed: ['passes at its third run'],
    });
  });

  test('fails the file for a wait that belongs to no test', () => {
    const { status, output } = run('guard-blocks.test.js');
    expect(status).toBe(1);
    expect(output).toContain('Received: "in afterAll"');
    expect(output).toMatch(/never awaited[^]*guard-blocks.test.js:4/);
  });
});
