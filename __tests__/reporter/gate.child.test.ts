// failOnLeaks as a team would turn it on: each row has the right test and the user's own line.
import { join } from 'node:path';
import { otherProcess } from '../support/other-process';
import { describeOnLatestJest, fixtures, JESTS, project } from '../support/project';

const REPORTER = 'jest-wait-for/reporter';
const IMPORT = "require('jest-wait-for');";

function report(home: string, files: Record<string, string>, config = {}, options = {}, env = {}) {
  const reporters = [[REPORTER, { failOnLeaks: true, outputFile: 'report.json', ...options }]];
  const suite = project(
    { ...fixtures('in-order.js'), ...files },
    { reporters, testSequencer: './in-order.js', testTimeout: 30_000, ...config },
  );
  const run = suite.jest(home, ['-i', '--forceExit'], env);
  const json = JSON.parse(suite.read('report.json') ?? '{}');
  const rows = (section: string) =>
    json[section].map(
      ({ text, test, place }: Record<string, string>) => `${text} | ${test} | ${place}`,
    );
  expect(run.output).not.toContain('Warning');
  return { ...run, json, rows };
}

describe.each(JESTS)('Jest $version', ({ home }) => {
  test("a row has the user's line, behind a library and after the file's end, in compiled code too", () => {
    const files = {
      'node_modules/client/index.js': `exports.connect = () =>
        process.nextTick(() => setTimeout(() => Promise.resolve().then(() => setInterval(() => {}, 11_000)), 2));`,
      '(auth)/a.test.js': `${IMPORT}\n\n\n
        test('connects', () => {
          require('client').connect();
        });\n\n\n
        const start = () => [12_000].map((ms) => setInterval(() => {}, ms));
        test('is innocent', () => new Promise((done) => setTimeout(done, 20)));
        test('hashes', () => void require('crypto').pbkdf2('a', 'b', 1000, 8, 'sha512', start));`,
    };
    const { rows, status } = report(home, files, { transform: undefined });
    expect([rows('leaks').sort(), status]).toEqual([
      [
        'an interval of 11 s | connects | (auth)/a.test.js:6',
        'an interval of 12 s | hashes | (auth)/a.test.js:11',
      ],
      1,
    ]);
  });

  test('a poller is blamed on the test that started it, and on no later test or file', () => {
    const sleeps = "test('is innocent', () => new Promise((done) => setTimeout(done, 100)));";
    const files = {
      'poller.js': `const { setTimeout: sleep } = require('timers/promises');
        module.exports = async function poll() { for (;;) await sleep(10); };`,
      'a.test.js': `${IMPORT} test('polls', () => void require('./poller')()); ${sleeps}`,
      'b.test.js': `${IMPORT} require('./poller'); ${sleeps}`,
    };
    const { rows, json } = report(home, files);
    expect([rows('leaks'), json.leaks[0].file]).toEqual([
      ['a timer of 10 ms | polls | poller.js:2'],
      'a.test.js',
    ]);
  });

  test('a slow test or hook is a close call if it passes', () => {
    const source = `${IMPORT}
      const block = () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 80);
      describe('block', () => {
        beforeAll(block, 100);
        test('is slow', block, 100);
        test('fails', () => (block(), expect(1).toBe(2)), 100);
        test('has time', block);
      });`;
    const rows = report(home, { 'a.test.js': source }).rows('slowTests');
    expect(rows.map((row: string) => row.replace(/^\d+/, 'N')).sort()).toEqual([
      'N of 100 ms | block › is slow | a.test.js:5',
      'N of 100 ms, in beforeAll | block | a.test.js:4',
    ]);
  });

  test('listed as a setup file, it says where it belongs', () => {
    const files = { 'a.test.js': "test('never runs', () => {});" };
    const { output } = project(files, { setupFilesAfterEnv: [REPORTER] }).jest(home);
    expect(output).toContain('is no setup file. List it in reporters');
  });
});

describeOnLatestJest((home) => {
  const leaks = {
    'a.test.js': `${IMPORT} test('leaks', () => void setInterval(() => {}, 11_000));`,
  };

  test('a leak that is ignored fails no run', () => {
    const { status, output } = report(home, leaks, {}, { ignoreLeaks: ['interval of 11 s'] });
    expect([status, output]).toEqual([
      0,
      expect.stringContaining('Left out by ignoreLeaks: 1 leak.'),
    ]);
  });

  test.each([[['']], ['a.test.js']])('ignoreLeaks: %j is refused', (ignoreLeaks) => {
    expect(() => report(home, leaks, {}, { ignoreLeaks })).toThrow('ignoreLeaks must be an array');
  });

  test.each([
    [true, 1],
    [false, 0],
  ])(
    'without a temporary folder, failOnLeaks: %s gives status %i and the cause',
    (failOnLeaks, expected) => {
      const missing = join(__dirname, 'missing');
      const env = { TMPDIR: missing, TEMP: missing, TMP: missing };
      const { status, output } = report(home, leaks, {}, { failOnLeaks }, env);
      expect([status, output]).toEqual([
        expected,
        expect.stringMatching(/could not be collected:\n.*ENOENT/),
      ]);
    },
  );

  test('an outputFile that cannot be written fails the run', () => {
    const { status, output } = report(
      home,
      leaks,
      {},
      { failOnLeaks: false, outputFile: 'a.test.js/report.json' },
    );
    expect([status, output]).toEqual([
      1,
      expect.stringContaining('outputFile could not be written'),
    ]);
  });

  describe('under fake timers beside another process', () => {
    const remote = otherProcess();

    test('a consistently that jumped is listed, and a failing wait names the connection', () => {
      const source = `const { consistently, waitFor } = require('jest-wait-for');
        const socket = require('net').connect(${remote.port()}, '127.0.0.1');
        beforeEach(() => void jest.useFakeTimers());
        afterAll(() => void socket.destroy());
        test('jumps', () => consistently(() => true, { duration: 60_000, realTimeout: 0 }));
        test('keeps step', () => consistently(() => true, { duration: 20, advanceTimers: 'realTime' }));
        test('fails', () => waitFor(() => false, { timeout: 60_000, realTimeout: 0 }));`;
      const { rows, failed } = report(home, { 'a.test.js': source });
      expect(rows('skippedPast')).toEqual([
        `a fake clock's jumps, past ${remote.name()} | jumps | a.test.js:5`,
      ]);
      expect(failed.fails?.[0]).toMatch(new RegExp(`${remote.name()}.*advanceTimers: 'realTime'`));
    });
  });
});
