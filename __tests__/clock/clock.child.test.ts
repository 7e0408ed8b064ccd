import { EXACT_GC, fixtures, JESTS, project } from '../support/project';

describe.each(JESTS)('Jest $version', ({ home, version }) => {
  describe.each([[[]], [['jest-wait-for/setup']]])('with the setup %j', (setupFilesAfterEnv) => {
    const files = fixtures('clock.test.js', 'handles.test.js');
    const run = (flag: string) =>
      project(files, { setupFilesAfterEnv, testTimeout: 50_000 }, EXACT_GC).jest(home, [
        '-i',
        flag,
      ]);

    // Jest 27 needs a native addon to detect leaks.
    test.each(['--detectOpenHandles', ...(version > 27 ? ['--detectLeaks'] : [])])(
      '%s finds nothing',
      (flag) => {
        const { status, failed, passed, output } = run(flag);
        expect(output).not.toMatch(/open handle|leaking/);
        expect([status, failed, passed.length]).toEqual([0, {}, version === 27 ? 12 : 13]);
      },
    );
  });

  test('the first fetch of a process is waited for', () => {
    expect(project(fixtures('first-fetch.test.js')).jest(home)).toMatchObject({ status: 0 });
  });

  test('a fetch is waited for on a socket that an earlier file left in the pool', () => {
    const source = `const { waitForIdle } = require('jest-wait-for');
      const real = require('vm').runInThisContext('globalThis');
      test('awaits', async () => {
        const isFirst = !real.server;
        if (isFirst) {
          const script = "http.createServer({ keepAliveTimeout: 60000 }, (request, reply) => setTimeout(() => reply.end(String(request.socket.remotePort)), 200))" +
            ".listen(0, '127.0.0.1', function () { console.log(String(this.address().port)); })";
          real.server = require('child_process').spawn(process.execPath, ['-e', script], { stdio: ['ignore', 'pipe', 'ignore'] });
          real.port = Number(await require('events').once(real.server.stdout, 'data'));
          real.server.stdout.destroy();
          real.server.unref();
        }
        let from;
        real.fetch('http://127.0.0.1:' + real.port).then((reply) => reply.text()).then((text) => (from = text));
        await waitForIdle().finally(() => isFirst || real.server.kill());
        expect(from).toBe((real.from ??= from ?? 'a port'));
      }, 30000);`;
    const { failed, passed } = project({ 'a.test.js': source, 'b.test.js': source }).jest(home, [
      '-i',
    ]);
    expect([failed, passed.length]).toEqual([{}, 2]);
  });

  test('under jsdom, the first tick of a 1 ms interval is awaited, and the rest are not', () => {
    const source = `const { waitForIdle } = require('jest-wait-for');
      test('idle', async () => {
        const tick = jest.fn();
        const interval = setInterval(tick, 1);
        await waitForIdle().finally(() => clearInterval(interval));
        expect(tick).toHaveBeenCalled();
      });`;
    const { failed, passed } = project({ 'a.test.js': source }, { testEnvironment: 'jsdom' }).jest(
      home,
    );
    expect([failed, passed]).toEqual([{}, ['idle']]);
  });

  test("an earlier file's leftovers do not hold the clock", () => {
    // Whichever file runs first leaves work behind for the other.
    const source = `const { waitFor } = require('jest-wait-for');
      const timers = require('timers');
      const real = require('vm').runInThisContext('globalThis');
      test('jumps', async () => {
        jest.useFakeTimers();
        const ring = jest.fn();
        setTimeout(ring, 3600000);
        await waitFor(() => expect(ring).toHaveBeenCalled(), { timeout: 3600000, realTimeout: 3600000 });
        const spin = () => real.files < 2 && timers.setImmediate(spin);
        real.files = (real.files ?? 0) + 1;
        spin();
        if (real.leftover) timers.clearTimeout(real.leftover);
        else real.leftover = timers.setTimeout(() => {}, 50000);
      });`;
    const { status, passed } = project({ 'a.test.js': source, 'b.test.js': source }).jest(home, [
      '-i',
    ]);
    expect([status, passed]).toEqual([0, ['jumps', 'jumps']]);
  });
});
