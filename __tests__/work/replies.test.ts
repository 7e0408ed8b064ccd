// Replies from other processes and threads, none of which may be taken to have ended early.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import * as http2 from 'node:http2';
import * as net from 'node:net';
import { text } from 'node:stream/consumers';
import * as realTimers from 'node:timers';
import * as tls from 'node:tls';
import { MessageChannel, Worker } from 'node:worker_threads';
import { fastForward, waitFor, waitForIdle } from '../../src';
import { activity } from '../../src/work/activity';
import type { GuessedWork } from '../../src/work/resources/work';
import { flagAfter, realNow, realSleep, stall } from '../support/helpers';
import { serverElsewhere } from '../support/other-process';
import { node } from '../support/programs';

const HOUR = 3_600_000;
const psk = randomBytes(32);
const keyed = {
  pskCallback: () => ({ psk, identity: 'test' }),
  checkServerIdentity: () => undefined,
};
const KEYED = `{ pskCallback: () => Buffer.from('${psk.toString('hex')}', 'hex') }`;
/** Takes longer than the tail to begin its handshake. */
const slowly = (server: string) =>
  `((inner) => net.createServer({ pauseOnConnect: true }, (socket) => setTimeout(() => inner.emit('connection', socket), 300)))(${server})`;
const remote = {
  echo: serverElsewhere("net.createServer((socket) => socket.on('error', () => {}).pipe(socket))"),
  tls: serverElsewhere(
    slowly(`tls.createServer(${KEYED}, (socket) => socket.on('error', () => {}))`),
  ),
  http2: serverElsewhere(
    slowly(
      `http2.createSecureServer(${KEYED}, (_, reply) => setTimeout(() => reply.end('ok'), 300))`,
    ),
  ),
  http: serverElsewhere("http.createServer((_, reply) => reply.end('ok'))"),
};
afterEach(() => jest.useRealTimers());

async function isAwaited(work: Promise<unknown>) {
  let isDone = false;
  void work.then(() => (isDone = true));
  await waitForIdle();
  return isDone;
}

/** What each connection to this port is expecting. No clock is involved. */
const expecting = (port: number) =>
  activity
    .read()
    .flatMap((work) =>
      work.kind === 'guessed' && work.name.endsWith(`:${port}`) ? [work.expecting] : [],
    );

test('a plain socket has a tail after it opens and after each reply, until it is paused', async () => {
  const socket = net.connect(remote.echo.port(), '127.0.0.1');
  const seen: string[] = [];
  const look = () => seen.push(...expecting(remote.echo.port()));
  await once(socket, 'connect').then(look);
  socket.write('ask');
  look();
  await once(socket, 'data').then(look);
  socket.pause().write(Buffer.alloc(200_000));
  await waitFor(() => expect(expecting(remote.echo.port())).toEqual(['nothing']));
  socket.destroy();
  expect(seen).toEqual(['tail', 'reply', 'tail']);
});

test('a whole HTTP reply has no tail', async () => {
  const { get } = require('node:http');
  await text((await once(get(remote.http.url()), 'response'))[0]);
  await (await fetch(remote.http.url())).text();
  await realSleep(0);
  expect(expecting(remote.http.port())).toEqual(['nothing', 'nothing']);
});

test('attempts that ask another process let a fake clock jump', async () => {
  const socket = net.connect(remote.echo.port(), '127.0.0.1');
  await once(socket, 'connect');
  jest.useFakeTimers();
  setInterval(() => {}, 60_000);
  const isDue = flagAfter(HOUR);
  const ask = () => (socket.write('ask'), once(socket, 'data').then(isDue));
  expect(
    await waitFor(ask, { timeout: HOUR, realTimeout: 0 }).finally(() => socket.destroy()),
  ).toBe(true);
});

test('a TLS handshake is awaited', async () => {
  const socket = tls.connect({ port: remote.tls.port(), host: '127.0.0.1', ...keyed });
  expect(await isAwaited(once(socket, 'secureConnect')).finally(() => socket.destroy())).toBe(true);
});

test('the tail for a greeting begins at the end of the handshake', async () => {
  const start = realNow();
  const socket = tls.connect({ port: remote.tls.port(), host: '127.0.0.1', ...keyed });
  await once(socket, 'secureConnect');
  const [work] = activity.read().filter(({ name }) => name.endsWith(`:${remote.tls.port()}`));
  const sinceStart = realNow() - start;
  socket.destroy();
  expect(work).toMatchObject({ expecting: 'tail' });
  expect((work as GuessedWork).silentFor).toBeLessThan(sinceStart - 250);
});

test('a handshake under HTTP/2 is awaited, with the request that is queued behind it', async () => {
  const session = http2.connect(remote.http2.url().replace('http', 'https'), keyed);
  expect(await isAwaited(text(session.request())).finally(() => session.destroy())).toBe(true);
});

test("an unref'd helper's answer is awaited", async () => {
  const script = "process.stdin.on('data', () => setTimeout(console.log, 300, 'answer'))";
  const child = spawn(...node(script), { stdio: ['pipe', 'pipe', 'pipe'] });
  for (const part of [child, ...child.stdio]) (part as net.Socket).unref();
  const answers = [];
  for (let round = 0; round < 2; round++) {
    child.stdin.write('request\n');
    answers.push(await isAwaited(once(child.stdout, 'data')));
  }
  child.kill();
  expect(answers).toEqual([true, true]);
});

test.each(['sent', 'received'])(
  "a port that was %s by an unref'd worker's parent is awaited",
  async (how) => {
    const script = `const { parentPort, workerData, MessageChannel } = require('worker_threads');
    const [a, b] = [new MessageChannel(), new MessageChannel()];
    const port = workerData ?? a.port2;
    port.on('message', () => setTimeout(() => port.postMessage(0), 300));
    parentPort.postMessage([a.port1, b.port1], [a.port1, b.port1]);`;
    const { port1, port2 } = new MessageChannel();
    const sending = how === 'sent' && { workerData: port2, transferList: [port2] };
    const worker = new Worker(script, { eval: true, ...sending });
    const [[received]] = await once(worker, 'message');
    worker.unref();
    const port = sending ? port1 : received;
    port.postMessage(0);
    expect(await isAwaited(once(port, 'message')).finally(() => worker.terminate())).toBe(true);
  },
);

test('a real timer takes its new place after refresh()', async () => {
  jest.useFakeTimers();
  const order: string[] = [];
  const timer = realTimers.setTimeout(() => order.push('real'), 900);
  await fastForward(500);
  stall(5);
  timer.refresh();
  setTimeout(() => order.push('fake'), 450);
  await fastForward(1000);
  expect(order).toEqual(['fake', 'real']);
});
