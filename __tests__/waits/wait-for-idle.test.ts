import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as realTimers from 'node:timers';
import { MessageChannel } from 'node:worker_threads';
import { jest } from '@jest/globals';
import bcrypt from 'bcrypt';
import { delay, firstValueFrom, of } from 'rxjs';
import { TimeoutError, waitFor, waitForIdle } from '../../src';
import {
  failWith,
  flagAfter,
  nap,
  realTurn,
  rejectionOf,
  reportOf,
  socketPair,
  stall,
} from '../support/helpers';
import { otherProcess } from '../support/other-process';
import { exitAfter } from '../support/programs';

const remote = otherProcess();
const folder = mkdtempSync(join(tmpdir(), 'idle-'));
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => jest.useRealTimers());

describe.each([
  ['real', () => jest.useRealTimers()],
  ['modern', () => jest.useFakeTimers()],
  ['legacy', () => jest.useFakeTimers({ legacyFakeTimers: true })],
])('on %s timers', (name, useTimers) => {
  let start: number;
  beforeEach(() => {
    useTimers();
    start = jest.now();
  });
  afterEach(() => {
    if (name === 'real') return;
    expect(jest.now()).toBe(start);
    jest.clearAllTimers();
  });

  /** Whether work that nobody awaits has ended once the process is idle. */
  async function isAwaited(work: () => Promise<unknown>) {
    let isDone = false;
    void work().then(() => (isDone = true));
    expect(await waitForIdle()).toBeUndefined();
    return isDone;
  }

  test('a fetch that nobody awaits, and the file write after it', async () => {
    const server = createServer(async (_, response) => response.end(await readFile(__filename)));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const file = join(folder, name);

    void fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}`)
      .then((reply) => reply.text())
      .then((text) => writeFile(file, text));
    await waitForIdle().finally(() => server.close().closeAllConnections());
    expect(readFileSync(file, 'utf8')).toBe(readFileSync(__filename, 'utf8'));
  });

  test.each<[string, () => Promise<unknown>]>([
    ['a hash', () => bcrypt.hash('secret', 8)],
    ['a child process', () => new Promise((done) => execFile(...exitAfter(50), done))],
    ['an unref’d 0 ms timer', () => new Promise((done) => realTimers.setTimeout(done, 0).unref())],
    ['RxJS’s delay(0)', () => firstValueFrom(of(1).pipe(delay(0), delay(0), delay(0)))],
    ['a tick', () => new Promise(process.nextTick)],
    ['a microtask', () => new Promise<void>(queueMicrotask)],
    [
      'immediates and 0 ms timers that set each other',
      () => new Promise((done) => setImmediate(() => setTimeout(() => setImmediate(done), 0))),
    ],
    [
      'more 0 ms timers in a row than other waits run at one instant',
      async () => {
        for (let n = 0; n < 150; n++) await nap(0);
      },
    ],
    [
      'a real timer that is overdue',
      () => new Promise((done) => (realTimers.setTimeout(done, 5), stall(7))),
    ],
    [
      'messages',
      async () => {
        const { port1, port2 } = new MessageChannel();
        port2.on('message', () => port2.postMessage(0));
        for (let n = 0; n < 20; n++) await (port1.postMessage(0), once(port1, 'message'));
        port1.close();
      },
    ],
  ])('it awaits %s', async (_, work) => {
    expect(await isAwaited(work)).toBe(true);
  });

  test('it awaits a reply from another process, but no idle connection', async () => {
    const [connection, pair] = [await remote.connect(), await socketPair()];
    expect(await isAwaited(() => connection.ask(30))).toBe(true);
    await waitForIdle().finally(() => Promise.all([connection.close(), pair.close()]));
  });

  test('timers that are not yet due do not count', async () => {
    const ring = jest.fn();
    const [ambient, real] = [setTimeout(ring, 60_000), realTimers.setTimeout(ring, 60_000)];
    const interval = realTimers.setInterval(() => {}, 5);
    await waitForIdle();
    clearTimeout(ambient);
    [real, interval].forEach(realTimers.clearTimeout);
    expect(ring).not.toHaveBeenCalled();
  });

  test('its error names what is pending, which counts until it is unref’d', async () => {
    const child = spawn(...exitAfter(60_000), { stdio: 'ignore' });
    const error = await rejectionOf(waitForIdle({ timeout: 30, message: 'upload' }));
    child.unref();
    await waitForIdle().finally(() => child.kill());
    expect(error).toBeInstanceOf(TimeoutError);
    expect(error.message).toBe(
      'upload: The process was not idle within 30 ms. Still pending: a child process.',
    );
    expect(reportOf(error)).toEqual([
      expect.stringMatching(/^Waited .*\.$/),
      expect.stringMatching(/a child process.*pass maxSilence/),
    ]);
  });

  test('an endless chain of 0 ms timers is never idle', async () => {
    let timer = setTimeout(function again() {
      timer = setTimeout(again, 0);
    }, 0);
    const error = await rejectionOf(waitForIdle({ timeout: 30 }));
    clearTimeout(timer);
    expect(error.message).toMatch(/Still pending: .*a chain of .*0 ms timers/);
  });

  test.each<[string, (again: () => void) => unknown]>([
    [
      '0 ms timers',
      function setsTheNext(again) {
        setTimeout(again, 0);
      },
    ],
    [
      'immediates',
      function setsTheNext(again) {
        setImmediate(again);
      },
    ],
    [
      'promises',
      function setsTheNext(again) {
        void realTurn().then(again);
      },
    ],
  ])('an endless chain of %s is named by the line that keeps it going', async (kind, link) => {
    let isStopped = false;
    const again = () => void (isStopped || link(again));
    again();
    const error = await rejectionOf(waitForIdle({ timeout: 500 }));
    isStopped = true;
    await waitForIdle();
    const [, line] = /set by setsTheNext \(.*wait-for-idle\.test\.ts:(\d+):/.exec(
      error.message,
    ) ?? [error.message];
    expect([kind, readFileSync(__filename, 'utf8').split('\n')[Number(line) - 1]]).toEqual([
      kind,
      expect.stringMatching(/again\b.*\);$/),
    ]);
  });

  test('an endless chain of unref’d timers is let go, and so is an interval of 1 ms', async () => {
    let timer: NodeJS.Timeout;
    const again = jest.fn(() => void (timer = realTimers.setTimeout(again, 0).unref()));
    const interval = realTimers.setInterval(() => {}, 1);
    again();
    await waitForIdle().finally(() => [timer, interval].forEach(realTimers.clearTimeout));
    expect(again.mock.calls.length).toBeGreaterThan(100);
  });

  test('a signal ends it', async () => {
    const connection = await remote.connect();
    void connection.ask(Infinity);
    const controller = new AbortController();
    void realTurn().then(() => controller.abort('stop'));
    expect(await rejectionOf(waitForIdle({ signal: controller.signal }))).toBe('stop');
    await connection.close();
  });
});

test.each<[('setTimeout' | 'clearTimeout' | 'setInterval' | 'clearInterval')[]]>([
  [['setTimeout', 'setInterval']],
  [['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval']],
])('fake ticks and immediates run where %j are real, and the date stays', async (doNotFake) => {
  jest.useFakeTimers({ doNotFake, now: 0 });
  const ran: string[] = [];
  setImmediate(() => setImmediate(() => ran.push('immediate')));
  process.nextTick(() => ran.push('tick'));
  await waitForIdle();
  expect([ran, Date.now()]).toEqual([['tick', 'immediate'], 0]);
  setImmediate(failWith('boom'));
  expect(await rejectionOf(waitForIdle())).toBe('boom');
});

test('it keeps another wait from moving the clock until the process is idle', async () => {
  jest.useFakeTimers({ now: 0 });
  void readFile(__filename);
  const waits = [waitForIdle(), waitFor(flagAfter(100))];
  expect(await Promise.all(waits.map((wait) => wait.then(Date.now)))).toEqual([0, 100]);
});

test.each<[unknown, string]>([
  [100, 'options must be an object, but got 100.'],
  [{ timeout: 'long' }, 'timeout must be a number of milliseconds, 0 or more, but got "long".'],
  [{ maxSilence: -1 }, 'maxSilence must be a number of milliseconds, 0 or more, but got -1.'],
  [{ maxSilence: 'soon' }, 'maxSilence must be a number'],
  [{ advanceTimers: true }, 'Unknown option advanceTimers'],
])('bad input rejects: %p', async (options, message) => {
  await expect(waitForIdle(options as object)).rejects.toThrow(message);
});

test('a chain of 0 ms timers in a vm context runs out', async () => {
  jest.useRealTimers();
  const send = jest.fn();
  const chain = 'let n = 0; (function step() { ++n < 20 ? setTimeout(step, 0) : send(); })()';
  require('node:vm').runInNewContext(chain, { setTimeout, send });
  await waitForIdle();
  expect(send).toHaveBeenCalled();
});
