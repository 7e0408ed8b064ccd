// What the recorder says of each kind of resource, read directly and with no wait.
import { AsyncResource } from 'node:async_hooks';
import { spawn } from 'node:child_process';
import { pbkdf2, pbkdf2Sync } from 'node:crypto';
import { channel } from 'node:diagnostics_channel';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { stat } from 'node:fs';
import * as files from 'node:fs/promises';
import * as http from 'node:http';
import * as net from 'node:net';
import { promisify } from 'node:util';
import { MessageChannel, Worker } from 'node:worker_threads';
import { createGzip } from 'node:zlib';
import bcrypt from 'bcrypt';
import { activity } from '../../src/work/activity';
import { Recorder } from '../../src/work/recorder';
import { noteRunnerTimer, restartTestTimeouts } from '../../src/time/runner-timers';
import { traceSetters } from '../../src/work/resources/timer-setter';
import type { Work } from '../../src/work/resources/work';
import { after, soon } from '../../src/node/wall-time';
import { realSleep, realTurn, socketPair, stall } from '../support/helpers';
import { ECHO, EXIT, exitAfter, socketPath } from '../support/programs';

function describeWork(work: Work) {
  if (work.kind === 'timer') return `${work.state}: ${work.name}`;
  const marks = [
    work.kind === 'known' ? 'known' : work.expecting,
    work.canPush && 'pushes',
    work.hasOwnClock && 'remote',
  ];
  return `${marks.filter(Boolean).join(' ')}: ${work.name.replace(/:\d+$|(?<=to )[\\/].*/, '')}`;
}

let before: object[];
const identityOf = (work: Work) => (work.kind === 'timer' ? work.identity : {});
/** Without the timers that were there before the test. */
const read = (from: Pick<Recorder, 'read'> = activity) =>
  from.read().filter((work) => !before.includes(identityOf(work)));
const seen = (from?: Pick<Recorder, 'read'>) => read(from).map(describeWork);
const ownTurn = () => new Promise<void>(soon);
beforeEach(async () => {
  await ownTurn().then(ownTurn);
  before = activity.read().map(identityOf);
});

const CHAIN = 'running: a chain of immediates or 0 ms timers';

test.each<[string, () => Promise<unknown>, string]>([
  ['an immediate', () => realTurn(), CHAIN],
  ['a 0 ms timer', () => realSleep(0), CHAIN],
  ["an unref'd one", () => realSleep(0, 0, { ref: false }), CHAIN],
  ['a timer', () => realSleep(2), 'scheduled: a real timer of 2 ms'],
  ["an unref'd one", () => realSleep(2, 0, { ref: false }), 'background: a real timer of 2 ms'],
  ['a file request', () => promisify(stat)('.'), 'known: a file request'],
  ['one by promise', () => files.stat('.'), 'known: a file request'],
  ['a lookup', () => lookup('localhost'), 'known: a DNS request'],
  ['a hash', () => promisify(pbkdf2)('a', 'b', 1, 8, 'sha256'), 'known: a crypto request'],
  ['zlib', () => once(createGzip().end('text').resume(), 'close'), 'known: a zlib request'],
  ['an addon', () => bcrypt.hash('a', `$2b$04$${'a'.repeat(22)}`), 'reply: a bcrypt request'],
  [
    'a child',
    () => once(spawn(...EXIT, { stdio: 'ignore' }), 'exit'),
    'exit pushes remote: a child process',
  ],
  [
    'a worker',
    () => once(new Worker('', { eval: true }), 'exit'),
    'exit pushes remote: a worker thread',
  ],
])('%s is pending until it has called back', async (_, start, expected) => {
  const ended = start();
  const during = new Set(seen());
  await ended.then(ownTurn).then(ownTurn);
  expect([[...during], seen()]).toEqual([[expected], []]);
});

test('nothing is pending of what is cleared, synchronous, or this package’s own', () => {
  clearImmediate(setImmediate(() => {}));
  clearTimeout(setTimeout(() => {}, 0));
  pbkdf2Sync('a', 'b', 1, 8, 'sha256');
  const kept = [new AsyncResource('Query'), createGzip()];
  const [cancels, interval] = [[soon(() => {}), after(5, () => {})], setInterval(() => {}, 5)];
  const during = seen();
  cancels.forEach((cancel) => cancel());
  clearInterval(interval);
  expect([during, kept.length]).toEqual([[], 2]);
});

test('an interval of 0 ms is running until its first tick', async () => {
  let interval!: NodeJS.Timeout;
  const ticked = new Promise((done) => (interval = setInterval(done, 0)));
  const first = seen();
  await ticked;
  const later = seen();
  clearInterval(interval);
  expect([first, later]).toEqual([[CHAIN], []]);
});

test('a timer is due after its delay, and anew after refresh()', () => {
  const timer = setTimeout(() => {}, 60_000);
  const look = () => read().flatMap((work) => (work.kind === 'timer' ? [work] : []))[0]!;
  const first = look();
  stall(20);
  const later = look();
  timer.refresh();
  const refreshed = look();
  clearTimeout(timer);
  expect(first.dueIn).toBeLessThanOrEqual(60_001);
  expect(first.dueIn).toBeGreaterThan(30_000);
  expect(first.dueIn! - later.dueIn!).toBeGreaterThanOrEqual(20);
  expect([later.identity === first.identity, refreshed.identity === first.identity]).toEqual([
    true,
    false,
  ]);
});

test('timers that set each other are one chain, and those of the test are each their own', async () => {
  const chainOfLatest = () =>
    read()
      .flatMap((work) => (work.kind === 'timer' ? [work.chain] : []))
      .at(-1);
  const chains: unknown[] = [];
  const links = [realTurn, () => realSleep(0), () => files.stat('.').then(() => {}), realTurn];
  for (const link of links) {
    const ended = link();
    chains.push(chainOfLatest());
    await ended;
  }
  activity.report();
  const other = realTurn();
  chains.push(chainOfLatest());
  await other;
  expect(chains.map((chain) => chain && chain === chains[0])).toEqual([
    true,
    true,
    undefined,
    true,
    false,
  ]);
});

test('the setter of a 0 ms timer is found only while that is asked for', () => {
  const setterOfNext = function setsIt() {
    const timer = setTimeout(() => {}, 0);
    const [work] = read();
    clearTimeout(timer);
    return work?.kind === 'timer' && work.setter?.getFunctionName();
  };
  const stop = traceSetters();
  const names = [setterOfNext(), (stop(), setterOfNext())];
  expect(names).toEqual(['setsIt', undefined]);
});

test("Jest's timeout is restarted only if it is longer than what is given", () => {
  const refresh = jest.spyOn(Object.getPrototypeOf(setTimeout(() => {}).close()), 'refresh');
  restartTestTimeouts(50_000);
  const whenShorter = refresh.mock.calls.length;
  restartTestTimeouts(49_999);
  const restarted = refresh.mock.contexts.map((timer) =>
    Reflect.get(timer as object, '_idleTimeout'),
  );
  refresh.mockRestore();
  expect([whenShorter, restarted]).toEqual([0, [50_000]]);
}, 50_000);

test.each([
  ['TCP', undefined, '127.0.0.1'],
  ['a Unix socket', socketPath('work'), ''],
])(
  'bytes on %s within the process are pending until read, unless the reader has stopped',
  async (_, path, name) => {
    const { client, server, close } = await socketPair(path);
    const states = [seen()];
    client.write('ask');
    states.push(seen());
    await once(server, 'data');
    states.push(seen());
    server.pause();
    client.on('error', () => {}).write(Buffer.alloc(8e6));
    while (server.readableLength < server.readableHighWaterMark) await ownTurn();
    states.push(seen());
    await close().catch(() => {});
    expect(states).toEqual([[], [`known pushes: a socket to ${name}`], [], []]);
  },
);

test('a connection that has yet to open is known to be pending', () => {
  const socket = net.connect(socketPath('nobody')).on('error', () => {});
  const during = seen();
  socket.destroy();
  expect(during).toEqual(['known pushes: a new connection']);
});

test("a child's pipes: a request on its input is answered on its output", async () => {
  const child = spawn(...ECHO, { stdio: ['pipe', 'pipe', 'ignore'] });
  child.unref();
  const expecting = () =>
    seen().map((line) => line.replace(' remote: a pipe to another process', ''));
  const states = [expecting()];
  child.stdin.write('ask');
  states.push(expecting());
  await once(child.stdout, 'data');
  states.push(expecting());
  (child.stdout as net.Socket).unref();
  states.push(expecting());
  child.ref();
  child.kill();
  await once(child, 'close');
  expect(states).toEqual([
    ['tail pushes', 'tail pushes'],
    ['reply pushes', 'tail pushes'],
    ['nothing pushes', 'more pushes'],
    ['nothing pushes', 'nothing'],
  ]);
});

test('a socket from before the import counts only once it writes', async () => {
  const child = spawn(...exitAfter(60_000), { stdio: ['pipe', 'ignore', 'ignore'] });
  // On Windows a write takes a turn.
  await new Promise((written) => child.stdin.write('old', written));
  const recorder = new Recorder(() => {});
  const stop = recorder.start();
  const states = [seen(recorder), (child.stdin.write('new'), seen(recorder))];
  stop();
  child.stdin.on('error', () => {});
  child.kill();
  await once(child, 'close');
  expect(states).toEqual([[], [expect.stringMatching(/pushes remote: a pipe/)]]);
});

test('a port is pending only while it is ref’d, and its other end is in a worker', async () => {
  const [local, sent] = [new MessageChannel(), new MessageChannel()];
  const script = "require('worker_threads').workerData.on('message', () => {})";
  const worker = new Worker(script, {
    eval: true,
    workerData: sent.port2,
    transferList: [sent.port2],
  });
  await once(worker, 'online');
  worker.unref();
  local.port1.ref();
  const states = [seen(), (sent.port1.ref(), seen())];
  await worker.terminate();
  local.port1.close();
  expect(states).toEqual([[], ['exit pushes remote: a worker thread']]);
});

test('a connection of fetch is guessed to be starting until it says otherwise', () => {
  const after = (event: string) => (channel(`undici:client:${event}`).publish({}), seen().length);
  const counts = ['beforeConnect', 'beforeConnect', 'connected'].map(after);
  const during = seen();
  expect([counts, during, after('connectError')]).toEqual([[1, 1, 1], ['more: a fetch'], 0]);
});

test('a request to a server of this process is pending only while its bytes are in transit', async () => {
  const server = http.createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const request = http.get({
    host: '127.0.0.1',
    port: (server.address() as net.AddressInfo).port,
    agent: false,
  });
  const [, reply] = await once(server, 'request');
  const sockets = () => seen().filter((line) => line.includes('socket'));
  const states = [sockets(), (reply.write('part'), await new Promise(process.nextTick), sockets())];
  reply.end();
  await once((await once(request, 'response'))[0].resume(), 'end');
  await once(server.close(), 'close');
  expect(states).toEqual([[], ['known pushes: a socket to 127.0.0.1']]);
});

test("a watcher is told of the program's callbacks until it stops", async () => {
  const watcher = jest.fn();
  const stop = activity.watch(watcher);
  const countsAfter = async (work: () => Promise<unknown>) => {
    const [{ callbacks }, told] = [activity, watcher.mock.calls.length];
    await work().then(ownTurn).then(ownTurn);
    return [activity.callbacks > callbacks, watcher.mock.calls.length > told];
  };
  const results = [await countsAfter(realTurn), await countsAfter(() => files.stat('.'))];
  stop();
  results.push(await countsAfter(realTurn));
  expect(results).toEqual([
    [true, true],
    [true, true],
    [true, false],
  ]);
});

test('immediates that are queued behind one that has run stay pending', async () => {
  const counts: number[] = [];
  await new Promise<void>((done) => {
    setImmediate(() => {
      setImmediate(done);
      counts.push(seen().length);
    });
    setImmediate(() => counts.push(seen().length));
  });
  expect(counts).toEqual([2, 1]);
});

test('the timeout of a test that has ended is not restarted', () => {
  const ended = { _destroyed: true, _idleTimeout: 70_000, hasRef: () => true, refresh: jest.fn() };
  noteRunnerTimer(ended, true);
  restartTestTimeouts(69_999);
  expect(ended.refresh).not.toHaveBeenCalled();
});

test('bytes for an end that has closed are not pending', async () => {
  const { client, server } = await socketPair();
  client.on('error', () => {}).allowHalfOpen = true;
  seen();
  await once(server.destroy(), 'close').then(ownTurn);
  client.write('ask');
  const during = seen();
  client.destroy();
  expect(during).toEqual([]);
});

test("an unref'd pipe that wrote last may still get its reply", async () => {
  const child = spawn(...ECHO, { stdio: ['pipe', 'pipe', 'ignore'] });
  child.unref();
  (child.stdin as net.Socket).unref().write('ask');
  const [during] = seen();
  child.ref();
  child.kill();
  await once(child, 'close');
  expect(during).toBe('reply pushes remote: a pipe to another process');
});

test('a connection that a server of this process has yet to accept leads to no other', async () => {
  const server = net.createServer((socket) => socket.destroy());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const client = net.connect((server.address() as net.AddressInfo).port, '127.0.0.1');
  // By now the kernel has made the connection, and the event loop has not turned.
  await new Promise(process.nextTick);
  const during = seen();
  await once(client.resume(), 'close');
  await once(server.close(), 'close');
  expect(during).toEqual([expect.stringMatching(/pushes: a socket to 127.0.0.1$/)]);
});
