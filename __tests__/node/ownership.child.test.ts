// Only the test file's own work counts, however Jest was started and whatever shares its process.
import { join } from 'node:path';
import { serverElsewhere, otherProcess } from '../support/other-process';
import { testOnPosix } from '../support/programs';
import { fixtures, JESTS, project } from '../support/project';

const silent = serverElsewhere("net.createServer((socket) => socket.on('error', () => {}))");
const replying = otherProcess();

const QUIET = fixtures('ownership/quiet.test.js', 'skip-sleeps/sleep.js');
const config = { setupFilesAfterEnv: ['jest-wait-for/steady-time'], testTimeout: 20_000 };
const REPORTER = ['jest-wait-for/reporter', { failOnLeaks: true }];

function expectQuiet(run: ReturnType<ReturnType<typeof project>['jest']>, more = 0) {
  expect([run.failed, run.passed.length, run.status]).toEqual([{}, 6 + more, 0]);
  expect(run.output).not.toMatch(/WAS MOVED|still slept|skipped past/);
}

describe.each(JESTS)('Jest $version', ({ home }) => {
  testOnPosix("Jest's status display in a terminal is no work", () => {
    const run = project(QUIET, config).jest(home, ['-i'], { IN_TERMINAL: 1 });
    expect(run.output).toContain('RUNS');
    expectQuiet(run);
  });

  test('nor is anything that a reporter or globalSetup does', () => {
    const files = {
      ...QUIET,
      ...fixtures('ownership/busy-reporter.js'),
      'setup.js': `module.exports = () => {
        const poll = () => require('fs').stat('.', () => setTimeout(poll, 1).unref());
        poll();
        setTimeout(() => console.log('A TIMER WAS MOVED'), 50_000).unref();
      };`,
    };
    const reporters = ['default', './ownership/busy-reporter.js', REPORTER];
    const suite = project(files, { ...config, reporters, globalSetup: './setup.js' });
    expectQuiet(suite.jest(home, ['-i'], { SILENT_PORT: silent.port() }));
  });

  test('nor is what an earlier file has left running', () => {
    const files = {
      ...QUIET,
      ...fixtures('in-order.js'),
      'a.test.js': `const { setTimeout: sleep } = require('timers/promises');
        test('leaves', () => {
          const { stat } = require('fs').promises;
          const poll = () => stat('.').then(() => sleep(1, 0, { ref: false })).then(poll);
          const { connect } = require('net');
          const reconnect = () => connect(${silent.port()}, '127.0.0.1').unref()
            .on('connect', function () { this.write('hello'); setTimeout(() => this.destroy(), 5).unref(); })
            .on('close', reconnect);
          expect([poll(), reconnect()]).toHaveLength(2);
        });`,
    };
    const source = `require('jest-wait-for/steady-time');\n${QUIET['ownership/quiet.test.js']}`;
    const suite = project(
      { ...files, 'ownership/quiet.test.js': source },
      { testTimeout: 20_000, testSequencer: './in-order.js', reporters: ['default', REPORTER] },
    );
    expectQuiet(suite.jest(home, ['-i', '--forceExit']), 1);
  });

  test("the environment's connection counts once a test uses it", () => {
    const files = {
      ...fixtures('ownership/environment.js', 'skip-sleeps/sleep.js'),
      'a.test.js': `const { waitForIdle } = require('jest-wait-for');
        const { HOUR, realTimeOf, sleep } = require('./skip-sleeps/sleep');
        test('before', () => sleep(HOUR));
        test('while it listens', async () => {
          heard.on('data', () => {});
          expect(await realTimeOf(() => sleep(100))).toBeGreaterThan(95);
          await require('events').once(heard.destroy(), 'close');
        });
        test('after', () => sleep(HOUR));
        test('when it asks', async () => {
          const onReply = jest.fn();
          ask(300).then(onReply);
          await waitForIdle();
          expect(onReply).toHaveBeenCalled();
        });`,
    };
    const suite = project(files, {
      ...config,
      reporters: [REPORTER],
      testEnvironment: './ownership/environment.js',
    });
    const { failed, passed, output } = suite.jest(home, ['-i'], {
      REPLYING_PORT: replying.port(),
      NODE_ENVIRONMENT: join(home, 'node_modules/jest-environment-node'),
    });
    expect([failed, passed.length]).toEqual([{}, 4]);
    expect(output).not.toContain('skipped past');
  });

  test("a connection from setupFiles is the file's own", () => {
    const files = {
      ...fixtures('skip-sleeps/sleep.js'),
      'connect.js': `globalThis.replies = [];
        globalThis.socket = require('net').connect(${replying.port()}, '127.0.0.1');
        socket.on('data', (reply) => replies.push(reply));`,
      'a.test.js': `afterAll(() => void socket.destroy());
        test('keeps time real', async () => {
          const { realTimeOf, sleep } = require('./skip-sleeps/sleep');
          expect(await realTimeOf(() => sleep(300))).toBeGreaterThan(295);
        });`,
    };
    const { failed, passed } = project(files, { ...config, setupFiles: ['./connect.js'] }).jest(
      home,
    );
    expect([failed, passed]).toEqual([{}, ['keeps time real']]);
  });
});
