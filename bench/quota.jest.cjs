// Tests that are right on a fast machine, and assume one. A wrong result is counted and not thrown.
const { pbkdf2, pbkdf2Sync } = require('node:crypto');
const { once } = require('node:events');
const { writeFileSync } = require('node:fs');
const { readFile } = require('node:fs/promises');
const { createServer, get } = require('node:http');

if (process.env.BENCH_LIBRARY) require(process.env.BENCH_LIBRARY);

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const work = () => pbkdf2Sync('a', 'b', 20_000, 8, 'sha512');

const server = createServer((_, reply) => (work(), reply.end()));
beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'));

async function isDoneWithin(ms, start) {
  let isDone = false;
  const done = new Promise(start).then(() => (isDone = true));
  const result = await sleep(ms).then(() => isDone);
  await done;
  return result;
}

const SCENES = {
  'a hash': () => isDoneWithin(50, (done) => pbkdf2('a', 'b', 20_000, 8, 'sha512', done)),
  'a file': () =>
    isDoneWithin(50, (done) =>
      readFile(__filename)
        .then(work)
        .then(() => readFile(__filename))
        .then(done),
    ),
  'a request': () =>
    isDoneWithin(50, (done) =>
      get({ host: '127.0.0.1', port: server.address().port, agent: false }, done),
    ),
  'two steps': () =>
    isDoneWithin(70, (done) =>
      sleep(20)
        .then(work)
        .then(() => sleep(20))
        .then(done),
    ),
  async 'an entry that expires'() {
    const expiresAt = Date.now() + 50;
    work();
    const wasAlive = Date.now() < expiresAt;
    await sleep(60);
    return wasAlive && Date.now() >= expiresAt;
  },
};

const results = [];
for (const [name, scene] of Object.entries(SCENES)) {
  test.each(Array.from({ length: 10 }, (_, n) => n))(
    `${name} (%i)`,
    async () => void results.push(await scene()),
    30_000,
  );
}

afterAll(() => {
  writeFileSync(
    process.env.BENCH_RESULTS,
    JSON.stringify(results.filter((isRight) => !isRight).length),
  );
  server.close().closeAllConnections();
});
