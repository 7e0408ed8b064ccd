import { fixtures, JESTS, project } from '../../support/project';

const after = (lines: RegExp) => [
  expect.stringMatching(/Exceeded timeout/),
  expect.stringMatching(lines),
];
const NOTHING = '^No timer or I/O that jest-wait-for can see was pending. So this was waiting for';

describe.each(JESTS)('Jest $version', ({ home }) => {
  test.each(['node', 'jsdom'])(
    'in %s, the guard says what a test was stuck on',
    (testEnvironment) => {
      const config = { testEnvironment, setupFilesAfterEnv: ['jest-wait-for/setup'] };
      const { failed, passed } = project(fixtures('stuck.test.js'), config).jest(home);
      const promise = after(new RegExp(`${NOTHING} a promise that nothing will settle.$`));
      const fakeTimer = after(
        /^A fake timer was pending, due in 3000 ms.*\n.*fastForward\(promise\)[^\n]*$/,
      );
      expect(failed).toEqual({
        'a promise': promise,
        'a done': after(new RegExp(`${NOTHING} a done callback that nothing will call.$`)),
        beforeAll: promise,
        'a fake timer': fakeTimer,
        'a legacy timer': fakeTimer,
        'a fake tick': after(/^A faked process.nextTick .*\n.*doNotFake: \['nextTick'/),
        'a sleep': after(
          /^Real work was still pending: a real timer of 100000 ms \(due in \d+ ms\)\.$/,
        ),
        'an interval': after(/^Real work was still pending: a real interval of 100000 ms\.$/),
        'a watcher': after(/nothing will settle, unless it was to hear from fs.watchFile.$/),
        'a request': after(
          /: a request to 127.0.0.1:\d+ that has no reply \(silent for \d+ ms\)\.$/,
        ),
        'fails in time': [expect.stringContaining('Received: 1')],
      });
      expect(passed).toEqual(['passes']);
    },
  );

  test('it names an earlier test, a block and a server that cannot close', () => {
    const config = { setupFilesAfterEnv: ['jest-wait-for/setup'] };
    const { failed } = project(fixtures('leftovers.test.js'), config).jest(home);
    const own = expect.stringContaining('Received: 1');
    const hint = (what: string, test: string) =>
      `Hint: ${what} that the earlier test "${test}" had started called back during this one.`;
    expect(failed).toEqual({
      'FAILS by itself': [own],
      'FAILS beside it': [own, hint('a timer of 2 ms', 'after a poller › polls')],
      'FAILS beside that': [own, hint('a file request', 'after a request › asks')],
      'FAILS as it is blocked': after(/^The process was blocked for \d{3,} ms[^\n]*$/),
      'FAILS to close': after(
        /^The server on 127.0.0.1:\d+ could not close, as it had 1 open connection, from 127.0.0.1:\d+\./m,
      ),
    });
  });
});
