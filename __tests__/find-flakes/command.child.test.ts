// The command, on real Jest. The races have wide margins, so that no load fails them by itself.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { ScriptTarget, transpileModule } from 'typescript';
import { waitFor, waitUntil } from '../../src';
import { otherProcess } from '../support/other-process';
import { testOnPosix } from '../support/programs';
import { describeOnLatestJest, fixtures, JESTS, project } from '../support/project';

const COMMAND = ['node_modules/jest-wait-for/build/find-flakes.js', 'find-flakes'];
const RACE = `test('races', () => {
  const expiresAt = Date.now() + 300;
  expect(Date.now()).toBeLessThan(expiresAt);
});`;
const SOUND = "test('holds', () => expect(1).toBe(1));";

interface Flaky {
  file: string;
  test: string;
  stallMs: number;
  place: string;
  replay: string;
  sleep: string | null;
  curedBySteadyTime: boolean;
}

function suiteOn(home: string, files: Record<string, string>, config: object = {}) {
  const jest = { transform: {}, cacheDirectory: '<rootDir>/node_modules/.cache', ...config };
  const suite = project({ ...files, 'package.json': JSON.stringify({ jest }) });
  symlinkSync(join(home, 'node_modules/jest'), join(suite.folder, 'node_modules/jest'), 'junction');
  const env = { JEST_MAJOR: String(JESTS.find((each) => each.home === home)?.version) };
  function findFlakes(args: string[] = [], more = {}) {
    const run = suite.node(
      [...COMMAND, '--maxStall=600', '--outputFile=node_modules/flakes.json', ...args],
      { ...env, ...more },
    );
    const json = JSON.parse(suite.read('node_modules/flakes.json') ?? '{}');
    return { ...run, json, flaky: json.flaky as Flaky[] };
  }
  /** The project has no folder of commands for npx to find Jest in. */
  function replay({ replay: command }: Flaky) {
    const direct = command.replace('npx jest', 'node node_modules/jest/bin/jest.js');
    const { status, stderr } = spawnSync(direct, {
      shell: true,
      cwd: suite.folder,
      encoding: 'utf8',
      env: { ...process.env, ...env, FORCE_COLOR: '0' },
    });
    return [status, /Tests: +1 failed/.test(stderr)];
  }
  return { ...suite, findFlakes, replay };
}

describe.each(JESTS)('Jest $version', ({ home, version }) => {
  test('it finds each kind of race, and each replay fails its test', () => {
    const suite = suiteOn(home, fixtures('flakes/races.test.js'));
    const { status, flaky, stdout } = suite.findFlakes();
    const lineOf = (place: string | null) => place?.replace('flakes/races.test.js:', '');
    const found = flaky.map(({ test, place, sleep, curedBySteadyTime }) => [
      test,
      [lineOf(place), lineOf(sleep), curedBySteadyTime],
    ]);
    expect(Object.fromEntries(found)).toEqual({
      "a user's (races) timers": [expect.stringMatching(/^(9|10)$/), '12', true],
      "a user's (races) a clock": ['18', undefined, true],
      "a user's (races) a hash": ['23', '24', true],
      "a user's (races) a file": ['30', '31', true],
    });
    const stalls = flaky.map(({ stallMs }) => stallMs);
    expect(stalls).toEqual([...stalls].sort((a, b) => a - b));
    expect(stdout).toMatch(
      /a hash\n\n.*toHaveBeenCalled[^]*at flakes\/races.test.js:25\n\n {2}Stall: +\d+ ms in the work/,
    );
    expect([status, suite.replay(flaky[0]!), suite.replay(flaky[3]!)]).toEqual([
      1,
      [1, true],
      [1, true],
    ]);
  });

  test("it raises no false alarm, runs the user's setup in each project, and writes nothing", () => {
    const files = { ...fixtures('flakes/sound.test.js'), 'setup.js': 'globalThis.isSetUp = true;' };
    const inner = {
      transform: {},
      setupFilesAfterEnv: ['<rootDir>/setup.js'],
      // On Node 19 and later, Jest 28 itself fails to fake it.
      ...(version === 28 && { fakeTimers: { doNotFake: ['performance'] } }),
    };
    const projects = [
      { ...inner, displayName: 'sound' },
      { ...inner, testMatch: ['**/none.js'] },
    ];
    const suite = suiteOn(home, files, { projects, collectCoverage: true });
    const before = suite.files();
    const { status, json } = suite.findFlakes(['-u', '--coverage']);
    const names = (list: { test: string }[]) => list.map(({ test }) => test);
    expect([status, json.flaky, names(json.failing), names(json.unsearched)]).toEqual([
      0,
      [],
      ['one that always fails'],
      ['one that needs the first'],
    ]);
    expect(suite.files()).toEqual(before);
  });
});

describeOnLatestJest((home) => {
  test('a file that crashes, hangs or throws costs only itself', () => {
    const { status, json, flaky } = suiteOn(home, {
      'crashes.test.js': "test('dies', () => void process.kill(process.pid, 'SIGKILL'));",
      'hangs.test.js': "test('spins', () => { for (;;); }, 10);",
      'throws.test.js': "throw new Error('broken');",
      'races.test.js': RACE,
    }).findFlakes(['--maxWorkers=2']);
    const reasons = json.unsearched.map(({ file, reason }: Record<string, string>) => [
      file,
      reason,
    ]);
    expect([status, flaky.length, Object.fromEntries(reasons)]).toEqual([
      1,
      1,
      {
        'crashes.test.js': expect.stringContaining('crashed'),
        'hangs.test.js': expect.stringContaining('hung'),
        'throws.test.js': 'broken',
      },
    ]);
  });

  test('it judges a suite as it is configured: with steady-time, a short stall is no harm', () => {
    const config = { setupFilesAfterEnv: ['jest-wait-for/steady-time'] };
    expect(suiteOn(home, { 'a.test.js': RACE }, config).findFlakes()).toMatchObject({
      status: 0,
      flaky: [],
    });
  });

  test("the remedy is a sleep of the test's own, past helpers and what a compiler makes of them", () => {
    const { outputText, sourceMapText } = transpileModule(
      `const { load, inWrapper } = require('./product');
      async function sleep(ms) { return new Promise((done) => setTimeout(done, ms)); }
      test('past a helper', async () => {
        const onDone = load(() => sleep(20));
        await inWrapper(() => sleep(400));
        expect(onDone).toHaveBeenCalled();
      });
      test('a slow stub is no sleep', async () => {
        const end = Date.now() + 400;
        const stub = () => sleep(20);
        await new Promise((done) => load(stub).mockImplementation(done));
        require('assert').ok(Date.now() < end);
      });`,
      { fileName: 'a.js', compilerOptions: { target: ScriptTarget.ES2015, sourceMap: true } },
    );
    const files = {
      'a.test.js': '',
      'compiled.js': `exports.process = () => (${JSON.stringify({ code: outputText, map: { ...JSON.parse(sourceMapText!), sources: ['a.test.js'] } })});`,
      'product.js': `exports.inWrapper = (run) => run();
        exports.load = (fetch) => {
          const onDone = jest.fn();
          fetch().then(() => new Promise((done) => setTimeout(done, 20))).then(onDone);
          return onDone;
        };`,
    };
    const suite = suiteOn(home, files, { transform: { 'a.test.js': '<rootDir>/compiled.js' } });
    const sleeps = suite.findFlakes().flaky.map(({ test, sleep }) => [test, sleep]);
    expect(Object.fromEntries(sleeps)).toEqual({
      'past a helper': 'a.test.js:5',
      'a slow stub is no sleep': null,
    });
  });

  test('a test that fails by what a flaky one leaves behind is named beside that one', () => {
    const source = `let isOnline = true;
      test('races', () => {
        isOnline = false;
        const expiresAt = Date.now() + 300;
        expect(Date.now()).toBeLessThan(expiresAt);
        isOnline = true;
      });
      test('follows', () => expect(isOnline).toBe(true));
      ${SOUND}`;
    const { flaky, stdout } = suiteOn(home, { 'a.test.js': source }).findFlakes();
    expect(flaky).toMatchObject([{ test: 'races', alsoFails: ['follows'] }]);
    expect(stdout).toMatch(/also fails:\n {4}follows\n/);
  });

  test('in an ES module', () => {
    const suite = suiteOn(home, { 'a.test.mjs': RACE }, { testMatch: ['**/*.mjs'] });
    const { flaky } = suite.findFlakes([], { NODE_OPTIONS: '--experimental-vm-modules' });
    expect([flaky[0]?.place, suite.replay(flaky[0]!)]).toEqual(['a.test.mjs:3', [1, true]]);
  });

  describe('beside another process', () => {
    const remote = otherProcess();

    test('it makes a reply late, by real stalls, and says so', () => {
      const source = `const socket = require('net').connect(${remote.port()}, '127.0.0.1');
        beforeAll(() => require('events').once(socket, 'connect'));
        afterAll(() => void socket.destroy());
        test('asks', async () => {
          const onReply = jest.fn();
          socket.on('data', onReply).write('0');
          await new Promise((done) => setTimeout(done, 400));
          expect(onReply).toHaveBeenCalled();
        });`;
      const { flaky, stdout } = suiteOn(home, { 'a.test.js': source }).findFlakes();
      expect(flaky).toMatchObject([{ place: 'a.test.js:6', curedBySteadyTime: false }]);
      expect(stdout).toMatch(/real stalls, which is slower.*\n {2}a.test.js/);
    });
  });

  test.each([
    [['--maxStall=soon'], '--maxStall must be'],
    [['--noSuchOption'], 'Jest could not start'],
    [['nothing'], 'found no test file'],
    [['-t', 'nothing'], 'Jest ran no test'],
  ])('with %j it exits with 2', (args, message) => {
    const { status, stderr } = suiteOn(home, { 'a.test.js': SOUND }).findFlakes(args);
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });

  testOnPosix(
    'Ctrl-C prints what it has found, tears down and leaves nothing running',
    async () => {
      // The longer file is searched first.
      const files = {
        'a.test.js': `${RACE}${' '.repeat(500)}`,
        'b.test.js': `test('spins', () => { require('fs').writeFileSync('pid', String(process.pid)); for (;;); }, 60_000);`,
        'teardown.js': "module.exports = () => require('fs').writeFileSync('torn-down', '');",
      };
      const suite = suiteOn(home, files, { globalTeardown: './teardown.js' });
      const command = spawn(process.execPath, [...COMMAND, '--maxStall=600', '-i'], {
        cwd: suite.folder,
      });
      const output = text(command.stdout);
      const pid = await waitUntil(() => Number(suite.read('pid')), 50_000);
      command.kill('SIGINT');
      expect(await once(command, 'close')).toEqual([1, null]);
      expect([await output, existsSync(join(suite.folder, 'torn-down'))]).toEqual([
        expect.stringContaining('● a.test.js › races'),
        true,
      ]);
      await waitFor(() => expect(() => process.kill(pid, 0)).toThrow('ESRCH'));
    },
  );
});
