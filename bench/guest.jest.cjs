// Ordinary work that never waits, in a file that may have imported the package and waited once.
const { once } = require('node:events');
const { writeFileSync } = require('node:fs');
const { stat } = require('node:fs/promises');
const http = require('node:http');

// In Jest's sandbox each read of a global is slow, which would hide what the package adds.
const { Promise, clearTimeout, setImmediate, setTimeout } = globalThis;
const IMMEDIATES = 50_000;

async function timeOf(work) {
  const times = [];
  for (let round = 0; round < 3; round++) {
    await new Promise(setImmediate);
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b)[1];
}

async function requestsOn(sockets) {
  const server = http.createServer((_, reply) => reply.end('ok'));
  await once(server.listen({ host: '127.0.0.1', port: 0, backlog: sockets }), 'listening');
  const agent = new http.Agent({ keepAlive: true, maxFreeSockets: sockets });
  const options = { host: '127.0.0.1', port: server.address().port, agent };
  const get = () =>
    new Promise((end) => http.get(options, (reply) => reply.on('end', end).resume()));
  const round = () => Promise.all(Array.from({ length: sockets }, get));
  await round();
  const time = await timeOf(async () => {
    for (let sent = 0; sent < 2000; sent += sockets) await round();
  });
  agent.destroy();
  await once(server.close(), 'close');
  return time;
}

test('ordinary work', async () => {
  if (process.env.BENCH_LIBRARY) {
    await require(process.env.BENCH_LIBRARY).waitFor(async ({ attempt }) =>
      expect(attempt).toBe(2),
    );
  }
  const times = {
    awaits: await timeOf(async () => {
      for (let n = 0; n < 1e6; n++) await n;
    }),
    immediates: await timeOf(async () => {
      for (let n = 0; n < IMMEDIATES; n++) await new Promise(setImmediate);
    }),
    immediatesAtOnce: await timeOf(() => {
      for (let n = 1; n < IMMEDIATES; n++) setImmediate(() => {});
      return new Promise(setImmediate);
    }),
    files: await timeOf(async () => {
      for (let n = 0; n < 3000; n++) await stat(__filename);
    }),
    timers: await timeOf(() => {
      for (let n = 0; n < 50_000; n++) clearTimeout(setTimeout(() => {}, 1000));
    }),
    sockets100: await requestsOn(100),
    sockets1000: await requestsOn(1000),
  };
  writeFileSync(process.env.BENCH_RESULTS, JSON.stringify(times));
}, 600_000);
