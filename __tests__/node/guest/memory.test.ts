import { project } from '../../support/project';

test('memory stays flat over timers, requests and sockets, and a wait that hangs lets Node exit', () => {
  const script = `const { waitFor, waitForExpect } = require('jest-wait-for');
    const server = net.createServer((socket) => socket.end()).listen(0, '127.0.0.1');
    async function heapAfter(rounds) {
      for (let n = 1; n <= rounds; n++) {
        for (let k = 0; k < 20; k++) clearTimeout(setTimeout(() => {}, 1000)), crypto.randomUUID({ disableEntropyCache: true });
        await fs.promises.stat('.');
        await events.once(net.connect(server.address().port, '127.0.0.1').resume(), 'close');
        // A WeakMap keeps room for all the keys made between two collections, so their pace is fixed.
        if (n % 100 === 0) gc();
      }
      return process.memoryUsage().heapUsed;
    }
    (async () => {
      const early = await heapAfter(500);
      console.log(String((await heapAfter(3000)) - early));
      server.close();
      waitFor(() => new Promise(() => {}), Infinity);
      waitForExpect(() => new Promise(() => {}), 10);
    })();`;
  const { status, output } = project({}).node(['--expose-gc', '-e', script]);
  expect(status).toBe(0);
  expect(Number(output)).toBeLessThan(2 ** 20);
});
