// Each kind of work, in the ways in which it can end with no callback. None may stay pending.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { openAsBlob, readFileSync } from 'node:fs';
import * as http from 'node:http';
import * as http2 from 'node:http2';
import * as net from 'node:net';
import * as tls from 'node:tls';
import { MessageChannel, Worker } from 'node:worker_threads';
import { createGunzip, gzipSync } from 'node:zlib';
import { Client } from 'undici';
import { waitForIdle } from '../../src';
import { after } from '../../src/node/wall-time';
import { realSleep, realTurn, socketPair } from '../support/helpers';
import { serverElsewhere } from '../support/other-process';
import { ECHO, EXIT } from '../support/programs';

const BIG = 'Buffer.alloc(8e6)';
const remote = {
  small: serverElsewhere("http.createServer((_, reply) => reply.end('ok'))"),
  big: serverElsewhere(`http.createServer((_, reply) => reply.end(${BIG}))`),
  medium: serverElsewhere('http.createServer((_, reply) => reply.end(Buffer.alloc(100_000)))'),
  small2: serverElsewhere("http2.createServer((_, reply) => reply.end('ok'))"),
  big2: serverElsewhere(`http2.createServer((_, reply) => reply.end(${BIG}))`),
  mute: serverElsewhere("net.createServer((socket) => socket.on('error', () => {}).resume())"),
  closing: serverElsewhere(
    "net.createServer({ allowHalfOpen: true }, (socket) => socket.on('error', () => {}).end())",
  ),
};

const cleanUps: (() => unknown)[] = [];
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0)) await cleanUp();
});
function later<T>(thing: T, cleanUp: (thing: T) => unknown) {
  cleanUps.unshift(() => cleanUp(thing));
  return thing;
}
const ignoringErrors = <T extends NodeJS.EventEmitter>(emitter: T) => emitter.on('error', () => {});
const destroyedLater = <T extends NodeJS.EventEmitter & { destroy(): unknown }>(thing: T) =>
  later(ignoringErrors(thing), () => thing.destroy());

async function localServer(headers: http.OutgoingHttpHeaders, body: Buffer) {
  const server = http.createServer((_, reply) => reply.writeHead(200, headers).end(body));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  later(server, () => server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as net.AddressInfo).port}`;
}
const unreadFetch = async (url: string) => later(await fetch(url), (reply) => reply.body?.cancel());
const unreadGet = (url: string) => once(destroyedLater(http.get(url)), 'response');
const unreadHttp2 = (url: string) =>
  once(ignoringErrors(destroyedLater(http2.connect(url)).request()), 'response');
const big = Buffer.alloc(8e6);

test.each<[string, () => unknown]>([
  ['an unread body from this process', async () => unreadFetch(await localServer({}, big))],
  [
    'a gzipped one',
    async () => unreadFetch(await localServer({ 'content-encoding': 'gzip' }, gzipSync(big))),
  ],
  ['a big one from another process', () => unreadFetch(remote.big.url())],
  ['one that has all arrived', () => unreadFetch(remote.medium.url())],
  ['a small one, by http', () => unreadGet(remote.small.url())],
  ['a big one, by http', () => unreadGet(remote.big.url())],
  ['a small one, by HTTP/2', () => unreadHttp2(remote.small2.url())],
  ['a big one, by HTTP/2', () => unreadHttp2(remote.big2.url())],
  ['zlib output that nobody reads', () => destroyedLater(createGunzip()).end(gzipSync(big))],
  [
    'a blob of a file, read twice',
    async () => {
      const blob = await openAsBlob(__filename);
      expect([await blob.text(), await blob.text()]).toContain(readFileSync(__filename, 'utf8'));
    },
  ],
  [
    'a worker whose constructor threw',
    () => expect(() => new Worker('', { eval: true, workerData: () => {} })).toThrow('cloned'),
  ],
  ['a child that could not be spawned', () => once(spawn('/no/such/file'), 'error')],
  [
    'one with a bad argument',
    () => expect(() => spawn(...EXIT, { stdio: 'odd' as never })).toThrow('stdio'),
  ],
  [
    "a port of this thread, beside an unref'd worker",
    () => {
      later(new Worker('setInterval(() => {}, 1000)', { eval: true }), (worker) =>
        worker.terminate(),
      ).unref();
      later(new MessageChannel().port1, (port) => port.close()).on('message', () => {});
    },
  ],
  [
    'a socket destroyed while connecting',
    () => net.connect(remote.mute.port(), '127.0.0.1').destroy(),
  ],
  [
    'one destroyed during its TLS handshake',
    async () => {
      const socket = ignoringErrors(tls.connect(remote.mute.port(), '127.0.0.1'));
      await once(socket, 'connect');
      socket.destroy();
    },
  ],
  ['a session destroyed while connecting', () => http2.connect(remote.small2.url()).destroy()],
  [
    'one destroyed before its settings were answered',
    async () => {
      const session = http2.connect(remote.mute.url());
      await once(session, 'connect');
      session.destroy();
    },
  ],
  [
    'a client destroyed while connecting',
    async () => {
      const client = new Client(remote.small.url());
      const failed = expect(client.request({ method: 'GET', path: '/' })).rejects.toThrow(
        'destroyed',
      );
      await Promise.all([client.destroy(), failed]);
    },
  ],
  [
    'a write after the other end has ended',
    async () => {
      const socket = destroyedLater(
        net.connect({ port: remote.closing.port(), host: '127.0.0.1', allowHalfOpen: true }),
      );
      await once(socket.resume(), 'end');
      socket.write('anyone there?');
    },
  ],
  [
    "an unref'd helper that has answered",
    async () => {
      const child = later(spawn(...ECHO, { stdio: ['pipe', 'pipe', 'ignore'] }), (cat) =>
        cat.kill(),
      );
      for (const part of [child, child.stdin, child.stdout]) (part as net.Socket).unref();
      child.stdin.write('request');
      await once(child.stdout, 'data');
    },
  ],
])('the process is idle beside %s', async (_, start) => {
  // Kept, as the collector would hide a resource that is wrongly waited for.
  later(await start(), () => {});
  await expect(waitForIdle()).resolves.toBeUndefined();
  await realTurn();
});

test('a body that is read later is awaited then', async () => {
  const reply = await fetch(remote.big.url());
  await waitForIdle();
  let size = 0;
  void reply.arrayBuffer().then((body) => (size = body.byteLength));
  await waitForIdle();
  expect(size).toBe(8e6);
});

describe('the end of a connection within the process is awaited, though it takes its time', () => {
  /** As on macOS, or on a pipe of Windows: the call is done, and the other end hears of it later. */
  function delay(socket: net.Socket, name: 'shutdown' | 'close') {
    const handle = Reflect.get(socket, '_handle');
    const original = handle[name].bind(handle);
    handle[name] = (request: object) => {
      after(200, () =>
        original(name === 'close' ? request : Object.assign(request, { oncomplete() {} })),
      );
      // For a shutdown, this says that it has ended at once.
      return 1;
    };
  }

  test.each<['shutdown' | 'close', (socket: net.Socket) => unknown]>([
    ['shutdown', (socket) => socket.end()],
    ['close', (socket) => socket.destroy()],
  ])('after a %s', async (name, end) => {
    const { client, server } = await socketPair();
    const onEnd = jest.fn();
    server.on('end', onEnd).resume();
    await realSleep(150);
    delay(client, name);
    end(client);
    await waitForIdle();
    expect(onEnd).toHaveBeenCalled();
  });
});
