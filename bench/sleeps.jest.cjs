// A test file that was written for real timers, with files and HTTP. With `awake` it never sleeps.
const { once } = require('node:events');
const { writeFileSync } = require('node:fs');
const { mkdtemp, readFile, rm, writeFile } = require('node:fs/promises');
const { createServer } = require('node:http');
const { tmpdir } = require('node:os');
const { join } = require('node:path');

// The sandbox's own is shifted.
const { uptime } = require('node:vm').runInThisContext('process');
const start = uptime();
const library = process.env.BENCH_LIBRARY;
if (library === 'nextAsync') {
  jest.useFakeTimers({ doNotFake: ['nextTick', 'queueMicrotask', 'setImmediate'] });
  jest.setTimerTickMode({ mode: 'nextAsync' });
} else if (library) {
  require(library);
}

const isAwake = process.env.BENCH_MEASURES === 'awake';
const sleep = (ms) => isAwake || new Promise((resolve) => setTimeout(resolve, ms));

let server, folder;
let requests = 0;
beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'bench-'));
  server = createServer((_, reply) => reply.writeHead(++requests % 3 === 0 ? 200 : 503).end());
  await once(server.listen(0, '127.0.0.1'), 'listening');
});

async function getStatus() {
  const controller = new AbortController();
  const timeout = setTimeout(() => controller.abort(), 3000);
  try {
    const url = `http://127.0.0.1:${server.address().port}`;
    return (await fetch(url, { signal: controller.signal })).status;
  } finally {
    clearTimeout(timeout);
  }
}

const SCENES = {
  async 'a request is retried with back-off'() {
    requests = 0;
    for (let delay = 100; (await getStatus()) !== 200; delay *= 2) await sleep(delay);
    return requests === 3;
  },
  async 'a job writes a file while the test sleeps'(n) {
    const file = join(folder, String(n));
    const job = (async () => {
      await sleep(200);
      await writeFile(file, 'done');
    })();
    await (isAwake ? job : sleep(500));
    return (await readFile(file, 'utf8')) === 'done';
  },
  async 'a cache entry expires'() {
    const storedAt = Date.now();
    await sleep(400);
    return Date.now() - storedAt >= (isAwake ? 0 : 399);
  },
};

// A wrong result is counted and not thrown, so that the run goes on.
const results = [];
for (const [name, scene] of Object.entries(SCENES)) {
  test.each(Array.from({ length: isAwake ? 200 : 10 }, (_, n) => n))(`${name} (%i)`, async (n) => {
    results.push(await scene(n).catch(() => false));
  });
}

afterAll(async () => {
  const ms = (uptime() - start) * 1000;
  const right = results.filter(Boolean).length;
  writeFileSync(process.env.BENCH_RESULTS, JSON.stringify({ ms, right }));
  server.close().closeAllConnections();
  await rm(folder, { recursive: true, maxRetries: 5 });
});
