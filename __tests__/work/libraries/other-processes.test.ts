// Real clients, against servers in another process.
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { get } from 'node:http';
import { connect } from 'node:http2';
import { createConnection } from 'node:net';
import { text } from 'node:stream/consumers';
import { Client, credentials } from '@grpc/grpc-js';
import { waitFor } from '../../../src';
import { flagAfter, rejectionOf, reportOf, winnerOf } from '../../support/helpers';
import { node } from '../../support/programs';

const HOUR = 3_600_000;
/** Together they outlast the second for which work may be silent. */
const [MESSAGES, GAP] = [12, 120];

const SERVERS = `const grpc = require(${JSON.stringify(require.resolve('@grpc/grpc-js'))});
  function sendAll(send, end, left = ${MESSAGES}) {
    setTimeout(() => (left > 0 ? (send(), sendAll(send, end, left - 1)) : end()), ${GAP});
  }
  const same = (bytes) => bytes;
  const method = (path, responseStream) =>
    ({ path, responseStream, requestStream: false, requestDeserialize: same, responseSerialize: same });
  const rpc = new grpc.Server();
  rpc.addService({ ask: method('/t/ask', false), list: method('/t/list', true) }, {
    ask: (call, reply) => setTimeout(reply, 30, null, call.request),
    list: (call) => sendAll(() => call.write(call.request), () => call.end()),
  });
  const events = http.createServer((_, reply) => {
    reply.writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders();
    sendAll(() => reply.write('data: event\\n\\n'), () => reply.end());
  });
  const pinging = http2.createServer(({ stream }, reply) =>
    stream.session.ping(() => stream.session.ping(() => setTimeout(() => reply.end('reply'), 50))));
  const raw = net.createServer((socket) => sendAll(() => socket.write('x'), () => socket.end()));
  const listen = (server) => new Promise((end) => server.listen(0, '127.0.0.1', () => end(server.address().port)));
  const bind = util.promisify(rpc.bindAsync.bind(rpc));
  Promise.all([bind('127.0.0.1:0', grpc.ServerCredentials.createInsecure()), ...[events, pinging, raw].map(listen)])
    .then(([rpc, events, pinging, raw]) => console.log(JSON.stringify({ rpc, events, pinging, raw })));`;

let child: ChildProcess;
let ports: Record<'rpc' | 'events' | 'pinging' | 'raw', number>;
beforeAll(async () => {
  child = spawn(process.execPath, ['-e', SERVERS], { stdio: ['ignore', 'pipe', 'inherit'] });
  ports = JSON.parse(String(await once(child.stdout!, 'data')));
  // So that only the connections that a test makes can hold the clock.
  await once(child.stdout!.destroy(), 'close');
  child.unref();
});
afterAll(() => void child.kill());
beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

describe('gRPC', () => {
  const same = (bytes: Buffer) => bytes;
  let client: Client;
  beforeEach(() => {
    const options = { 'grpc.enable_http_proxy': 0, 'grpc.use_local_subchannel_pool': 1 };
    client = new Client(`ipv4:127.0.0.1:${ports.rpc}`, credentials.createInsecure(), options);
  });
  afterEach(() => client.close());

  test('no call hits its deadline', async () => {
    const ask = () =>
      new Promise((resolve, reject) =>
        client.makeUnaryRequest(
          '/t/ask',
          same,
          same,
          Buffer.from('a'),
          { deadline: Date.now() + 20_000 },
          (error, reply) => (error ? reject(error) : resolve(reply)),
        ),
      );
    for (let call = 0; call < 15; call++) expect(await winnerOf(ask)).toBe('work');
  });

  test('a stream is not outrun', async () => {
    const list = async () => {
      const stream = client.makeServerStreamRequest('/t/list', same, same, Buffer.from('a'));
      expect(await stream.toArray()).toHaveLength(MESSAGES);
    };
    expect(await winnerOf(list)).toBe('work');
  });
});

test('an HTTP/2 control frame passes for no reply, and after the reply nothing is owed', async () => {
  const session = connect(`http://127.0.0.1:${ports.pinging}`);
  const winners = [
    await winnerOf(() => text(session.request())),
    await winnerOf(() => new Promise((resolve) => session.ping(resolve))),
  ];
  const error = await rejectionOf(waitFor(() => false, { timeout: HOUR, realTimeout: 0 }));
  session.destroy();
  expect(winners).toEqual(['work', 'work']);
  expect(reportOf(error).join()).not.toContain('gave up ahead');
});

test.each<[string, (url: string) => Promise<string>]>([
  ['fetch', async (url) => (await fetch(url)).text()],
  ['http', async (url) => text((await once(get(url), 'response'))[0])],
])('server-sent events are not outrun, by %s', async (_, read) => {
  const readAll = async () =>
    expect((await read(`http://127.0.0.1:${ports.events}`)).match(/data/g)).toHaveLength(MESSAGES);
  expect(await winnerOf(readAll)).toBe('work');
});

test('nor is a plain stream, once it has begun', async () => {
  const socket = createConnection(ports.raw, '127.0.0.1');
  await once(socket, 'data');
  await waitFor(flagAfter(HOUR), { timeout: HOUR, realTimeout: 0 });
  expect(socket.readableEnded).toBe(true);
});

test("nor is a child's output, or its exit after that", async () => {
  const script = `(async () => {
    for (let n = 0; n < ${MESSAGES}; n++) fs.writeSync(1, await timers.promises.setTimeout(${GAP}, 'line'));
    [1, 2].forEach((fd) => fs.closeSync(fd));
    setTimeout(() => {}, 100);
  })()`;
  const run = () => {
    const printing = spawn(...node(script));
    printing.stdout.resume();
    return once(printing, 'exit');
  };
  expect(await winnerOf(run)).toBe('work');
});
