import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { serverElsewhere } from '../support/other-process';
import { describeOnLatestJest, fixtures, JESTS, project, ROOT } from '../support/project';

const REPORTER = 'jest-wait-for/reporter';
const reporters = (options = {}) => ['default', [REPORTER, options]];
const summaryIn = (output: string) =>
  output
    .slice(output.search(/^jest-wait-for[:,]/m))
    .split(/^(Test Suites:|Test results written|Force exiting)/m)[0]!
    .trim();
const filesOf = (...names: string[]) =>
  fixtures(...names.map((name) => `reporter/${name}.test.js`));

/** With a temporary folder of its own, which must be empty afterwards. */
function report(
  home: string,
  files: Record<string, string>,
  args: string[] = [],
  config: object = {},
) {
  const suite = project(files, { reporters: reporters(), testTimeout: 30_000, ...config });
  const TMPDIR = join(suite.folder, 'node_modules/tmp');
  mkdirSync(TMPDIR);
  const run = suite.jest(home, ['--forceExit', ...args], { TMPDIR });
  expect(readdirSync(TMPDIR).filter((name) => name.startsWith('jest-wait-for'))).toEqual([]);
  return { ...run, summary: summaryIn(run.output) };
}

const closeCall = (name: string) => `const { waitFor } = require('jest-wait-for');
  require('jest-wait-for/skip-sleeps');
  test(${JSON.stringify(name)}, async () => {
    const start = Date.now();
    await waitFor(() => Date.now() - start > 45_000, { timeout: 60_000, interval: 10_000, realTimeout: 0 });
  });`;

describe.each(JESTS)('Jest $version', ({ home, version }) => {
  const modes = [
    ['-i'],
    ['--maxWorkers=2'],
    ...(version >= 29 ? [['--maxWorkers=2', '--workerThreads']] : []),
  ];

  test.each(modes.map((args) => [args]))('with %j, it prints each section', (args) => {
    const { summary, status } = report(home, filesOf('orders', 'tidy'), args);
    expect(summary.split('\n')).toEqual([
      'jest-wait-for, in 2 test files',
      '',
      'Waits that passed after more than half of their timeout:',
      expect.stringMatching(
        /^ {2}5\d{4} of 60000 ms, 6 attempts: an order is shipped \(reporter.orders.test.js:11\)$/,
      ),
      '',
      expect.stringMatching(/^Time saved by skip-sleeps: [\d.]+ (s|min)\.$/),
      '',
      'Tests that still slept, and what kept their time real:',
      expect.stringMatching(
        /^ {2}[\d.]+ m?s, for a child process: an invoice is printed \(reporter.orders.test.js:14\)$/,
      ),
      '',
      'Left running when their file ended:',
      '  an interval of 30 s: the stock is watched (reporter/orders.test.js:22)',
    ]);
    expect(status).toBe(0);
  });

  test('it names each kind of leak, and failOnLeaks fails the run', () => {
    const config = { reporters: reporters({ failOnLeaks: true }) };
    const { summary, status, failed } = report(home, filesOf('leaks'), [], config);
    expect(
      summary
        .replace(/:\d{4,5}:/, ':PORT:')
        .split('\n')
        .slice(2),
    ).toEqual([
      'Left running when their file ended:',
      '  a server: a server and a socket (reporter/leaks.test.js:8)',
      '  a socket to 127.0.0.1:PORT: a server and a socket (reporter/leaks.test.js:9)',
      `  a child process, ${process.execPath}: a child (reporter/leaks.test.js:13)`,
      '  an interval of 60 s: reporter/leaks.test.js:16',
      '  a timer of 10 min, 2 times: timers › timer 1 (reporter/leaks.test.js:17)',
      '',
      'The run has failed, as failOnLeaks is set.',
    ]);
    expect([status, failed]).toEqual([1, {}]);
  });

  test('with projects, a file counts in each, and a tidy one passes failOnLeaks', () => {
    const projects = ['node', 'jsdom'].map((testEnvironment) => ({
      displayName: testEnvironment,
      testEnvironment,
      transform: {},
      // On Node 19 and later, Jest 28 itself fails to fake it.
      ...(version === 28 && { fakeTimers: { doNotFake: ['performance'] } }),
      cacheDirectory: '<rootDir>/node_modules/.cache',
    }));
    const config = { projects, reporters: reporters({ failOnLeaks: true }) };
    const { summary, status } = report(home, filesOf('tidy'), ['--maxWorkers=2'], config);
    expect([summary, status]).toEqual(['jest-wait-for: nothing to report in 2 test files.', 0]);
  });

  test('a retry is named once, and a test that was skipped past a watcher is named if it passes', () => {
    const source = `require('jest-wait-for/skip-sleeps');
      const { configure, waitFor } = require('jest-wait-for');
      jest.retryTimes(1);
      let tries = 0;
      test('flaky', async () => {
        const start = Date.now();
        await waitFor(() => Date.now() - start > 45_000, { timeout: 60_000, interval: 10_000, realTimeout: 0 });
        expect(++tries).toBe(2);
      });
      describe('beside a watcher', () => {
        beforeAll(() => void require('fs').watchFile(__filename, { persistent: false }, () => {}));
        afterAll(() => require('fs').unwatchFile(__filename));
        const sleep = () => new Promise((done) => setTimeout(done, 7_200_000));
        test('passes', sleep, 1500);
        test('fails', () => sleep().then(() => expect(1).toBe(2)), 100);
      });`;
    const { summary } = report(home, { 'a.test.js': source });
    expect(summary.match(/.*flaky.*/g)).toEqual([
      expect.stringContaining('of 60000 ms'),
      '  2 tries: flaky (a.test.js:5)',
    ]);
    expect(summary).toMatch(
      /can't be moved:\n {2}(2 h|120 min), past fs.watchFile: beside a watcher › passes \(a.test.js:14\)$/,
    );
  });
});

describeOnLatestJest((home) => {
  const plain = "test('plain', () => {});";

  describe('what a file does last', () => {
    const web = serverElsewhere("http.createServer((_, reply) => reply.end('ok'))");
    const leaving = serverElsewhere("net.createServer((socket) => socket.end('bye'))");
    const acts = require('../fixtures/reporter/last-acts');

    function run(kind: string, args: string[]) {
      const ports = JSON.stringify({ web: web.port(), leaving: leaving.port() });
      const files = Object.keys(acts[kind]).map((name, n) => [
        `${n}.test.js`,
        `require('jest-wait-for');
        test('${name}', () => require('./reporter/last-acts').${kind}['${name}'](${ports}));`,
      ]);
      const suite = project(
        { ...fixtures('reporter/last-acts.js'), ...Object.fromEntries(files) },
        { reporters: reporters(), testTimeout: 30_000 },
      );
      const { output, status, failed } = suite.jest(home, args);
      expect([status, failed]).toEqual([0, {}]);
      return summaryIn(output);
    }

    test.each(['-i', '--maxWorkers=2'])('is no leak if Jest then exits by itself: %s', (mode) => {
      const count = Object.keys(acts.tidy).length;
      expect(run('tidy', [mode])).toBe(`jest-wait-for: nothing to report in ${count} test files.`);
    });

    test.each([
      [
        'connections',
        {
          'a closed server with a client': 'a connection that a server has accepted',
          'an open Unix socket': 'a Unix socket',
          'an open HTTP/2 session': expect.stringMatching(/^a socket to 127.0.0.1:\d+$/),
        },
      ],
      [
        'others',
        {
          'a child that is not refd, with pipes': `a child process, ${process.execPath}`,
          'a child that is not refd, with a channel': expect.stringMatching(/^a child .*node/),
          'a worker': 'a worker thread',
          'a timer that runs right after its file': 'a timer of 2 ms',
        },
      ],
    ])('is one leak if it keeps Node alive: %s', (kind, leaks) => {
      const rows = run(kind, ['-i', '--forceExit']).split('\n').slice(3);
      const shape = /^ {2}(.*): \d.test.js › (.*) \(reporter.last-acts.js:\d+\)$/;
      const found = rows.map((row) => shape.exec(row)!.slice(1).reverse());
      expect(Object.fromEntries(found)).toEqual(leaks);
      expect(rows).toHaveLength(Object.keys(leaks).length);
    });
  });

  test('with --bail, it prints one summary and leaves no file', () => {
    const source = `require('jest-wait-for');
      test('fails', () => expect(setInterval(() => {}, 60_000)).toBe(0));`;
    const jest = { transform: {}, reporters: [REPORTER] };
    const suite = project({
      'a.test.js': source,
      'b.test.js': source,
      'package.json': JSON.stringify({ jest }),
      'node_modules/tmp/.keep': '',
    });
    const TMPDIR = join(suite.folder, 'node_modules/tmp');
    const args = [join(ROOT, 'node_modules/jest/bin/jest.js'), '--bail', '-i'];
    const { output } = suite.node(args, { TMPDIR });
    expect(output.match(/^jest-wait-for, in .*|an interval of 60 s/gm)).toEqual([
      'jest-wait-for, in 1 test file',
      'an interval of 60 s',
    ]);
    expect(readdirSync(TMPDIR).filter((name) => name.startsWith('jest-wait-for'))).toEqual([]);
  });

  test('it calls no built-in that a test could spy on', () => {
    const source = `require('jest-wait-for');
      const [spy, program] = [require('./spy-on-built-ins'), require('./broad-program')];
      test('spies', async () => {
        const stop = spy();
        await program();
        expect(stop()).toEqual([]);
      });
      test.concurrent('is concurrent', async () => {});`;
    const files = { ...fixtures('broad-program.js', 'spy-on-built-ins.js'), 'a.test.js': source };
    const { passed, failed } = report(home, files);
    expect([passed.sort(), failed]).toEqual([['is concurrent', 'spies'], {}]);
  });

  test('a test that the last resort gave time is named, though nothing was skipped', () => {
    const source = `const { keepRealTime } = require('jest-wait-for/skip-sleeps');
      test('is slow', async () => {
        const watcher = require('fs').watchFile(__filename, () => {});
        const [timer, start] = [setTimeout(() => {}, 60_000), Date.now()];
        // The sleep is over before Jest's timeout is, and so nothing is left to skip.
        await new Promise((done) => setTimeout(done, 3000));
        clearTimeout(timer);
        keepRealTime();
        await new Promise((done) => setTimeout(done, 4100 - (Date.now() - start)));
        watcher.unref();
      }, 4000);`;
    expect(report(home, { 'a.test.js': source }).summary).toMatch(
      /extended their timeout:\n {2}[\d.]+ m?s more: is slow/,
    );
  });

  test('if no file loads the package, it says so in one line', () => {
    expect(report(home, { 'a.test.js': plain }).summary).toBe(
      'jest-wait-for: no test file that ran has loaded the package.',
    );
  });

  test('an unknown option is an error that names it', () => {
    const suite = project({ 'a.test.js': plain }, { reporters: reporters({ failOnLeak: true }) });
    expect(() => suite.jest(home)).toThrow(/Unknown option failOnLeak \(set to true\)/);
  });

  test('--json is left alone, and no control character is passed on', () => {
    const files = { 'a.test.js': closeCall('red\u001b[31m\nline\u202e') };
    const jest = { transform: {}, reporters: [REPORTER] };
    const suite = project({ ...files, 'package.json': JSON.stringify({ jest }) });
    const { stdout, stderr } = suite.node([join(ROOT, 'node_modules/jest/bin/jest.js'), '--json']);
    expect(JSON.parse(stdout).numPassedTests).toBe(1);
    expect(stdout).not.toContain('of 60000');
    expect(stderr).toContain('attempts: red [31m line  (a.test.js:5)');
  });

  test('concurrent tests are told apart', () => {
    const source = `require('jest-wait-for');
      for (const minutes of [5, 4])
        test.concurrent('leaves ' + minutes, async () => {
          await new Promise(setImmediate);
          setTimeout(() => {}, minutes * 60_000);
        });`;
    expect(report(home, { 'a.test.js': source }).summary).toMatch(
      /5 min: leaves 5 .*\n.*4 min: leaves 4 /,
    );
  });

  test('if a worker dies, the summary has the rest', () => {
    const dies =
      "require('jest-wait-for'); test('dies', () => void process.kill(process.pid, 'SIGKILL'));";
    const { summary, status } = report(
      home,
      { 'a.test.js': closeCall('lives'), 'b.test.js': dies },
      ['--maxWorkers=2'],
    );
    expect([summary, status]).toEqual([
      expect.stringMatching(/in 1 test file[^]*: lives [^]*b.test.js sent none/),
      1,
    ]);
  });

  test('in watch mode, each run has a summary of its own', async () => {
    const jest = { transform: {}, watchman: false, reporters: reporters() };
    const suite = project({
      'a.test.js': closeCall('first'),
      'package.json': JSON.stringify({ jest }),
    });
    const child = spawn(
      process.execPath,
      [join(ROOT, 'node_modules/jest/bin/jest.js'), '--watchAll'],
      {
        cwd: suite.folder,
        stdio: ['pipe', 'ignore', 'pipe'],
      },
    );
    async function nextSummary() {
      let output = '';
      while (!output.includes('Time saved')) output += await once(child.stderr, 'data');
      return summaryIn(output);
    }
    try {
      expect(await nextSummary()).toContain(': first ');
      suite.write('a.test.js', closeCall('second'));
      expect(await nextSummary()).toMatch(/in 1 test file\n\n.*\n.*: second .*\n\nTime saved/);
    } finally {
      child.kill();
      await once(child, 'close');
    }
  });

  test('without it, nothing listens and no stack is kept', () => {
    const source = `require('jest-wait-for');
      test('has no listener', () => expect(globalThis[Symbol.for('jest-wait-for')].get('runEvents')).toEqual({}));`;
    expect(project({ 'a.test.js': source }).jest(home).passed).toEqual(['has no listener']);
  });
});
