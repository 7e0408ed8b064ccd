// The table in docs/fake-timers.md, row by row.
import { execFile } from 'node:child_process';
import { pbkdf2Sync, randomBytes, webcrypto } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { Resolver, lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { close } from 'node:fs';
import { readFile } from 'node:fs/promises';
import * as realTimers from 'node:timers';
import { promisify } from 'node:util';
import { MessageChannel, Worker } from 'node:worker_threads';
import { createGunzip, createGzip, gzipSync } from 'node:zlib';
import { AsyncResource } from 'node:async_hooks';
import { jest } from '@jest/globals';
import { configure, consistently, resetDefaults, waitFor, waitForExpect } from '../../src';
import { flagAfter, nap, realNow, realSleep, realTurn, rejectionOf } from '../support/helpers';
import { reportOf, socketPair, stall, winnerOf } from '../support/helpers';
import { otherProcess } from '../support/other-process';
import { EXIT, socketPath } from '../support/programs';

const HOUR = 3_600_000;
/** So patient with real work that only a jump can pass the test within Jest's timeout. */
const patient = { timeout: 2 * HOUR, realTimeout: 2 * HOUR };
const remote = otherProcess();

async function repeat(times: number, work: () => Promise<unknown>) {
  for (let n = 0; n < times; n++) await work();
}

/** Runs `work` again and again until the test ends. */
function endlessly(work: () => Promise<unknown>) {
  let isOver = false;
  const ended = (async () => {
    while (!isOver) await work();
  })();
  cleanUps.push(() => ((isOver = true), ended));
}

const cleanUps: (() => unknown)[] = [];
afterEach(async () => {
  jest.useRealTimers();
  for (const cleanUp of cleanUps.splice(0)) await cleanUp();
});

async function connection() {
  const opened = await remote.connect();
  cleanUps.push(opened.close);
  return opened;
}

describe.each([false, true])('legacy timers: %s', (legacyFakeTimers) => {
  let start: number;
  const moved = () => jest.now() - start;
  beforeEach(() => {
    resetDefaults();
    jest.useFakeTimers({ legacyFakeTimers });
    jest.clearAllTimers();
    start = jest.now();
  });

  describe('running', () => {
    const message = async () => {
      const { port1, port2 } = new MessageChannel();
      port2.postMessage('');
      await once(port1, 'message');
      port1.close();
    };

    test.each([
      ['immediates', 3000, realTurn],
      ['0 ms timers', 150, () => realSleep(0)],
      ['messages', 100, message],
      ['faked immediates', 1000, () => new Promise(setImmediate)],
      ['faked ticks', 1000, () => new Promise((resolve) => process.nextTick(resolve))],
    ])('the clock stands still through a chain of %s', async (_, length, link) => {
      let isDone = false;
      setTimeout(() => {}, 1);
      void repeat(length, link).then(() => (isDone = true));
      await waitFor(() => isDone, patient);
      expect(moved()).toBe(0);
    });

    test.each([
      ['immediates', realTurn],
      ['real timers', () => realSleep(20)],
    ])('an endless chain of %s holds the clock once, and not for each wait', async (_, link) => {
      endlessly(link);
      // At a second for each, these would outlast Jest's timeout.
      await repeat(100, () => waitFor(flagAfter(HOUR), 2 * HOUR));
      expect(moved()).toBe(100 * HOUR);
      expect(await winnerOf(() => repeat(20, () => realSleep(0)))).toBe('work');
    });

    test('a message posted just before a wait, from an I/O callback, comes first', async () => {
      let isDone = false;
      await readFile(__filename);
      void message().then(() => (isDone = true));
      setTimeout(() => expect(isDone).toBe(true), 5);
      await waitFor(() => isDone, { interval: 10 });
    });

    test('a wait with a fixed interval still looks while the clock stands still', async () => {
      let isDone = false;
      endlessly(realTurn);
      void realSleep(10).then(() => (isDone = true));
      await waitForExpect(() => expect(isDone).toBe(true), HOUR);
      expect(moved()).toBe(0);
    });
  });

  describe('owed a result', () => {
    async function unansweredQuery() {
      const server = createSocket('udp4').bind(0, '127.0.0.1');
      await once(server, 'listening');
      const resolver = new Resolver({ timeout: 30, tries: 1 });
      resolver.setServers([`127.0.0.1:${server.address().port}`]);
      realTimers.setTimeout(() => resolver.cancel(), 30).unref();
      await resolver.resolve4('example.test').catch(() => server.close());
    }
    async function bytesInTransit(path?: string) {
      const { client, server } = await socketPair(path);
      client.end(Buffer.alloc(8e6));
      await once(server.resume(), 'close');
    }

    test.each<[string, () => Promise<unknown>]>([
      ['file reads', () => repeat(20, () => readFile(__filename))],
      ['a DNS lookup', () => lookup('localhost')],
      ['a DNS query', unansweredQuery],
      ['a real timer', () => realSleep(50)],
      ['a query to another process', async () => (await connection()).ask(50)],
      ['bytes in transit', () => bytesInTransit()],
      ['bytes on a Unix socket', () => bytesInTransit(socketPath('transit'))],
      ['a new child process', () => promisify(execFile)(...EXIT)],
      ['a new worker', () => once(new Worker('', { eval: true }), 'exit')],
    ])('%s beats a fake timer, also late in a wait and with realTimeout 0', async (_, work) => {
      expect(await winnerOf(work)).toBe('work');
    });

    test('consistently sees what a late query leads to', async () => {
      configure({ realTimeout: 0 });
      const { ask } = await connection();
      let isWritten = false;
      void nap(HOUR)
        .then(() => ask(20))
        .then(() => (isWritten = true));
      await expect(consistently(() => !isWritten, { duration: 2 * HOUR })).rejects.toThrow('false');
    });

    test('a real timer keeps its place between fake ones', async () => {
      const log: string[] = [];
      void realSleep(600).then(() => log.push('real'));
      for (const ms of [400, 800]) setTimeout(() => log.push(`fake ${ms}`), ms);
      await waitFor(() => log.length > 0);
      await waitFor(() => log.length === 3);
      expect(log).toEqual(['fake 400', 'real', 'fake 800']);
    });

    test('a long poll holds the clock once, and the report names it', async () => {
      void (await connection()).ask(Infinity);
      const options = { timeout: 2 * HOUR, realTimeout: 0 };
      const begun = realNow();
      await repeat(100, () => waitFor(flagAfter(HOUR), options));
      expect(realNow() - begun).toBeGreaterThanOrEqual(1000);
      const abortable = () => nap(HOUR).then(() => Promise.reject(new Error('aborted')));
      const error = await rejectionOf(waitFor(abortable, { ...options, maxAttempts: 1 }));
      expect(reportOf(error).at(-1)).toBe(
        `Hint: the fake clock skipped ahead of ${remote.name()}. To wait longer, raise realTimeout.`,
      );
    });

    test.each<[string, () => Promise<unknown>]>([
      ['a real timer', () => realSleep(1300)],
      ['a slow reply', async () => (await connection()).ask(1300)],
    ])('with no fake timer in reach, a wait outlasts %s', async (_, work) => {
      let isDone = false;
      void work().then(() => (isDone = true));
      expect(await waitFor(() => isDone, { timeout: HOUR, realTimeout: 0 })).toBe(true);
    });

    test('a stall does not use up the time for work that starts after it', async () => {
      let isDone = false;
      setTimeout(() => {
        stall(1100);
        // Nothing tells the wait of this timer, so only its realTimeout covers it.
        realTimers.setTimeout(() => setTimeout(() => (isDone = true), 100), 30).unref();
      }, 10);
      expect(await waitFor(() => isDone, HOUR)).toBe(true);
    });
  });

  describe('listening', () => {
    test('with realTimeout 0, an idle connection costs a failing wait nothing', async () => {
      await (await connection()).ask(0);
      await rejectionOf(waitFor(() => false, { timeout: HOUR, realTimeout: 0 }));
      expect(moved()).toBe(HOUR);
    });

    test('a wait goes on listening to an idle connection after its fake time is spent', async () => {
      await connection();
      let isDone = false;
      realTimers.setTimeout(() => (isDone = true), 100).unref();
      expect(await waitFor(() => isDone, { timeout: HOUR, realTimeout: 1 })).toBe(true);
    });
  });

  describe('quiet', () => {
    const idlePair = async (path?: string) => {
      const { client, server, close } = await socketPair(path);
      cleanUps.push(close);
      server.pipe(server);
      client.write('ping');
      await once(client, 'data');
    };
    const clearLater = (timer: NodeJS.Timeout) =>
      cleanUps.push(() => realTimers.clearTimeout(timer));

    test.each<[string, () => unknown]>([
      ['an idle connection within the process', () => idlePair()],
      ['an idle Unix socket within the process', () => idlePair(socketPath('idle'))],
      ['a real interval', () => clearLater(realTimers.setInterval(() => {}, 5))],
      [
        "an unref'd real timer",
        () => clearLater(realTimers.setTimeout(() => {}, HOUR / 2).unref()),
      ],
      [
        'a real timer due after the fake one',
        () => clearLater(realTimers.setTimeout(() => {}, 1.5 * HOUR)),
      ],
      ['synchronous crypto', () => [randomBytes(8), pbkdf2Sync('a', 'b', 1, 8, 'sha256')]],
      ['WebCrypto that has ended', () => webcrypto.subtle.digest('SHA-256', randomBytes(8))],
      [
        'a worker that has ended',
        () => ((worker) => once(worker, 'exit').then(() => worker))(new Worker('', { eval: true })),
      ],
      [
        'a child that has ended',
        () => ((child) => once(child, 'close').then(() => child))(execFile(...EXIT)),
      ],
      ['synchronous zlib', () => gzipSync('text')],
      [
        'an idle zlib stream',
        () => ((stream) => cleanUps.push(() => stream.destroy()))(createGzip()),
      ],
      [
        'a gunzip that has failed',
        () =>
          ((stream) => once(stream.end('not gzip'), 'error').then(() => stream))(createGunzip()),
      ],
      [
        'a file request with an invalid argument',
        () => expect(() => close(-1, () => {})).toThrow('fd'),
      ],
      ['an AsyncResource', () => new AsyncResource('Query')],
      ['a child that could not start', () => promisify(execFile)('/no/such/file').catch(() => {})],
    ])('the clock jumps beside %s', async (_, setUp) => {
      // Kept, as the collector would hide a resource that is wrongly waited for.
      const kept = await setUp();
      cleanUps.push(() => kept);
      await waitFor(flagAfter(HOUR), patient);
      expect(moved()).toBe(HOUR);
    });

    test('an interval of 0 lets time pass', async () => {
      setInterval(() => {}, 0);
      await waitFor(flagAfter(200));
      expect(moved()).toBe(200);
    });

    test('so does a 0 ms timer that sets itself again', async () => {
      const again = () => void setTimeout(again, 0);
      again();
      await waitFor(flagAfter(200));
      expect(moved()).toBe(200);
    });

    test('a brief state is still seen after thousands of sparse timers', async () => {
      setInterval(() => {}, 100);
      const [began, ended] = [flagAfter(200_010), flagAfter(200_012)];
      await waitFor(() => began() && !ended(), HOUR);
      expect(moved()).toBe(200_010);
    });

    test('consistently ends though each attempt awaits a 0 ms timer', async () => {
      configure({ realTimeout: 0 });
      await consistently(() => nap(0), { duration: 500 });
      expect(moved()).toBe(500);
    });
  });
});

describe("beside Node's own timers", () => {
  beforeEach(() => void jest.useFakeTimers());

  async function hungSocket(timeout: number, onTimeout: () => void) {
    const { client, close } = await socketPair();
    cleanUps.push(close);
    client.setTimeout(timeout, onTimeout);
  }

  test('a wait that has jumped past one names the remedy', async () => {
    const timedOut = jest.fn();
    await hungSocket(HOUR, timedOut);
    const options = { timeout: 2 * HOUR, realTimeout: 0 };
    const error = await rejectionOf(waitFor(() => expect(timedOut).toHaveBeenCalled(), options));
    expect(reportOf(error).at(-1)).toMatch(/a real timer of 3600000 ms kept.*advanceTimers: 'all'/);
  });

  test('at the real pace, consistently sees it fire', async () => {
    const timedOut = jest.fn();
    await hungSocket(100, timedOut);
    const options = { duration: HOUR, realTimeout: 0, advanceTimers: 'realTime' } as const;
    await expect(
      consistently(() => expect(timedOut).not.toHaveBeenCalled(), options),
    ).rejects.toThrow('Received number of calls');
  });
});

describe.each([
  ['nextAsync', { mode: 'nextAsync' }],
  ['interval', { mode: 'interval', delta: 5 }],
] as const)("beside Jest's own advancing, in the mode %s", (_, mode) => {
  beforeEach(() => {
    resetDefaults();
    jest.useFakeTimers({ now: 0 }).setTimerTickMode(mode);
  });

  test('a wait passes no state unseen', async () => {
    await connection();
    const [began, ended] = [flagAfter(101), flagAfter(102)];
    expect(await waitFor(() => began() && !ended())).toBe(true);
  });

  test('a timer past the timeout is not reached', async () => {
    await expect(waitFor(flagAfter(60_000), 100)).rejects.toThrow('Timed out');
  });

  test('it goes on after the wait', async () => {
    await waitFor(flagAfter(100));
    await nap(10);
    expect(Date.now()).toBeGreaterThanOrEqual(110);
  });
});
