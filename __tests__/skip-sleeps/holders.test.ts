// What keeps time real.
import { keepRealTime } from '../../src/skip-sleeps';
import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { EventEmitter, once } from 'node:events';
import { mkdtempSync, rmSync, unwatchFile, watchFile, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect, Socket, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { subscribe } from '@parcel/watcher';
import bcrypt from 'bcrypt';
import { configure, fastForward, waitFor } from '../../src';
import { lineSlot } from '../../src/clock/setup-line';
import { after } from '../../src/node/wall-time';
import { runEvents } from '../../src/jest/run-events';
import { nap, never, rejectionOf, socketPair } from '../support/helpers';
import { otherProcess } from '../support/other-process';
import { HOUR, inHours, realTime, skippedDuring } from '../support/skipping';
import { exitAfter } from '../support/programs';

/** A sleep that is never skipped. */
const ownSleep = (ms: number) => new Promise<void>((done) => after(ms, done));

type Stop = () => unknown;

async function child(isRefed: boolean): Promise<Stop> {
  const sleeper = spawn(...exitAfter(60_000), { stdio: 'ignore' });
  if (!isRefed) sleeper.unref();
  return () => (sleeper.kill(), once(sleeper, 'exit'));
}

function chain(schedule: (step: () => void) => unknown): Stop {
  let isOn = true;
  const step = () => isOn && schedule(step);
  step();
  return () => (isOn = false);
}

async function receiving(options: object): Promise<Stop> {
  const server = createServer(options);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const client = connect((server.address() as AddressInfo).port, '127.0.0.1').on('error', () => {});
  client.write('GET / HTTP/1.1\r\n');
  await once(server, 'connection');
  return () => (client.destroy(), server.closeAllConnections(), once(server.close(), 'close'));
}

/** Longer than the second after which a fake clock would let go. */
const LONG_MS = 1200;

const HOLDERS: [string, number, () => Stop | Promise<Stop>][] = [
  ['a child', LONG_MS, () => child(true)],
  ["an unref'd child", 50, () => child(false)],
  ['a chain of immediates', LONG_MS, () => chain(setImmediate)],
  [
    'a chain of messages',
    LONG_MS,
    () => {
      const { port1, port2 } = new MessageChannel();
      port2.onmessage = () => port1.postMessage(0);
      port1.postMessage(0);
      return () => port1.close();
    },
  ],
  [
    'a worker',
    LONG_MS,
    () => {
      const worker = new Worker('setInterval(() => {}, 1000)', { eval: true });
      return () => worker.terminate();
    },
  ],
  [
    "an unref'd worker",
    50,
    () => {
      const worker = new Worker('setInterval(() => {}, 1000)', { eval: true });
      worker.unref();
      return () => worker.terminate();
    },
  ],
  [
    'fs.watchFile',
    50,
    () => (watchFile(__filename, { persistent: false }, () => {}), () => unwatchFile(__filename)),
  ],
  [
    "an addon's watcher that has called back",
    200,
    async () => {
      const folder = mkdtempSync(join(tmpdir(), 'watched-'));
      const changes = new EventEmitter();
      const watcher = await subscribe(folder, () => changes.emit('change'));
      writeFileSync(join(folder, 'file'), '');
      await once(changes, 'change');
      return () => watcher.unsubscribe().then(() => rmSync(folder, { recursive: true }));
    },
  ],
  [
    'Atomics.waitAsync',
    50,
    () => {
      const cell = new Int32Array(new SharedArrayBuffer(4));
      const { value } = Reflect.get(Atomics, 'waitAsync')(cell, 0, 0, 60_000);
      return () => (Atomics.notify(cell, 0), value);
    },
  ],
  [
    'a UDP socket',
    50,
    () => {
      const socket = createSocket('udp4').bind(0, '127.0.0.1');
      return () => socket.close();
    },
  ],
  [
    "a server's short requestTimeout",
    50,
    () => receiving({ requestTimeout: 50_000, headersTimeout: 0 }),
  ],
];

test.each(HOLDERS)('%s keeps time real, until it is gone', async (_, ms, start) => {
  const stop = await start();
  const skipped = await skippedDuring(() => nap(ms));
  await stop();
  expect(skipped).toBe(0);
  await nap(HOUR);
});

test.each<[string, () => Stop | Promise<Stop>]>([
  ['a connection within the process', async () => (await socketPair()).close],
  ["an addon's request that has ended", () => bcrypt.hash('a', 4).then(() => () => {})],
  ['a server with the default timeouts', () => receiving({})],
  [
    "an unref'd UDP socket",
    () => {
      const socket = createSocket('udp4').unref();
      return () => socket.close();
    },
  ],
])('%s does not', async (_, start) => {
  const stop = await start();
  expect(await skippedDuring(() => nap(HOUR))).toBeGreaterThan(HOUR - 30_000);
  await stop();
});

test.each(['bad', -1])('a realTimeout of %j counts as unset', async (value) => {
  Reflect.set(waitFor.defaults, 'realTimeout', value);
  expect(inHours(await skippedDuring(() => nap(HOUR)))).toBe(1);
});

test('a child that was just killed has exited after a sleep', async () => {
  const sleeper = spawn(...exitAfter(60_000), { stdio: 'ignore' });
  sleeper.unref();
  sleeper.kill();
  await nap(HOUR);
  expect(sleeper.signalCode).toBe('SIGTERM');
});

test('a hung request ends by its signal', async () => {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const error = await rejectionOf(fetch(url, { signal: AbortSignal.timeout(200_000) }));
  server.close().closeAllConnections();
  expect(error.name).toBe('TimeoutError');
});

test("a server's own interval is no reason to skip", async () => {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  // So that what earlier tests have left to Node has run out.
  await nap(HOUR);
  const skipped = await skippedDuring(() => ownSleep(50));
  server.close();
  expect(skipped).toBe(0);
});

test('keepRealTime keeps it real, and so do fake timers', async () => {
  const slept = nap(30);
  jest.useFakeTimers();
  const whileFake = await skippedDuring(() => slept);
  jest.useRealTimers();
  keepRealTime();
  expect([whileFake, await skippedDuring(() => nap(30))]).toEqual([0, 0]);
});

describe('a listener is told', () => {
  const listener = {
    onWaitPassed() {},
    onSkip: jest.fn(),
    onHeld: jest.fn(),
  };
  const holders = () => [...new Set(listener.onHeld.mock.calls.flatMap(([, names]) => names))];
  beforeEach(async () => {
    // So that what an earlier test has left, such as a closed watcher, is gone.
    await nap(HOUR);
    jest.clearAllMocks();
    runEvents.listener = listener;
  });
  afterEach(() => {
    jest.useRealTimers();
    runEvents.listener = undefined;
  });

  test.each<[string, () => Stop | void]>([
    ['keepRealTime()', keepRealTime],
    ['fake timers', () => void jest.useFakeTimers()],
    ['fs.watchFile', () => (watchFile(__filename, () => {}), () => unwatchFile(__filename))],
  ])('for how long %s has kept time real', async (name, hold) => {
    const start = realTime();
    const timer = setTimeout(() => {}, HOUR);
    const stop = hold();
    while (listener.onHeld.mock.calls.length < 2) await ownSleep(5);
    jest.useRealTimers();
    clearTimeout(timer);
    stop?.();
    const [, [ms]] = listener.onHeld.mock.calls;
    expect([holders(), ms > 0, ms <= realTime() - start]).toEqual([[name], true, true]);
  });

  test('of each skip, and of no hold where there is none', async () => {
    await nap(HOUR);
    const skipped = listener.onSkip.mock.calls.reduce((sum, [ms]) => sum + ms, 0);
    expect([inHours(skipped), listener.onSkip.mock.lastCall[1], holders()]).toEqual([1, [], []]);
  });
});

describe('beside another process', () => {
  const remote = otherProcess({ isChild: false });
  let connection: Awaited<ReturnType<typeof remote.connect>>;
  let isOver: boolean;
  beforeEach(async () => {
    connection = await remote.connect();
    isOver = false;
  });
  afterEach(() => ((isOver = true), connection.close()));

  test('a silent connection keeps time real', async () => {
    expect(await skippedDuring(() => nap(LONG_MS))).toBe(0);
  });

  test('with realTimeout: 0 it does not, but a slow reply does', async () => {
    configure({ realTimeout: 0 });
    const timeout = nap(HOUR).then(() => 'timeout');
    expect(String(await Promise.race([connection.ask(LONG_MS), timeout]))).toBe('reply');
    const start = realTime();
    await timeout;
    expect(realTime() - start).toBeLessThan(30_000);
  });

  test('a wait gets real time for a reply, beside a heartbeat', async () => {
    const heartbeat = setInterval(() => {}, 100);
    const onReply = jest.fn();
    void connection.ask(LONG_MS).then(onReply);
    await waitFor(() => expect(onReply).toHaveBeenCalled()).finally(() => clearInterval(heartbeat));
  });

  test('as a last resort, sleeps are skipped once the timeout of the test is up', async () => {
    configure({ realTimeout: 1 });
    const start = realTime();
    await nap(HOUR);
    expect(realTime() - start).toBeGreaterThan(1000);
    expect(await skippedDuring(() => nap(HOUR))).toBeGreaterThan(HOUR / 2);
  }, 2000);

  test('and the next test has real time again', async () => {
    configure({ realTimeout: 1 });
    expect(await skippedDuring(() => nap(300))).toBe(0);
  });

  test("a timeout of Node's own earns no last resort, and nor does one that is unref'd", async () => {
    configure({ realTimeout: 1 });
    const socket = new Socket().setTimeout(HOUR);
    const timer = setTimeout(() => {}, HOUR).unref();
    const extension = lineSlot.line!.onLimit(HOUR, () => isOver);
    await ownSleep(200);
    socket.destroy();
    clearTimeout(timer);
    expect(extension()).toBe(0);
  });

  test('a sleep earns the time that it has waited, and no more', async () => {
    configure({ realTimeout: 1 });
    await ownSleep(150);
    const start = realTime();
    const extension = lineSlot.line!.onLimit(HOUR, () => isOver);
    const timer = setTimeout(() => {}, HOUR);
    const probe = () => lineSlot.line!.onLimit(HOUR, () => isOver);
    for (let since = probe(); await ownSleep(60), since() === 0; since = probe());
    clearTimeout(timer);
    const ms = extension();
    expect([ms > 0, ms <= realTime() - start]).toEqual([true, true]);
  });

  test("fastForward's own limit on real time has a last resort too", async () => {
    configure({ realTimeout: 1, timeout: 1500 });
    expect(await fastForward(nap(HOUR).then(() => 'done'))).toBe('done');
    configure({ timeout: 200 });
    await expect(fastForward(never())).rejects.toThrow('200 ms of real time');
  });
});
