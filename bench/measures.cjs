// The measures, written once for every library. `wait(callback, timeout)` is the library's wait.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { mkdtempSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { readFile } = require('node:fs/promises');
const { connect, createServer } = require('node:net');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { performance } = require('node:perf_hooks');
const timers = require('node:timers');

const now = performance.now.bind(performance);
const sleep = (ms) => new Promise((resolve) => timers.setTimeout(resolve, ms));
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Delays spread evenly over 0 to 150 ms, the same for every library. */
const delays = (count) => Array.from({ length: count }, (_, n) => ((n * 0.618034) % 1) * 150);

async function inTurn(items, measure) {
  const results = [];
  for (const item of items) results.push(await measure(item));
  return results;
}

async function timeOf(work) {
  const start = now();
  await work();
  return now() - start;
}

function spin(ms) {
  for (const end = now() + ms; now() < end;);
}

function measures({ wait, expect, clock }) {
  async function lagAfter(work) {
    let turnedAt;
    let attempts = 0;
    work().then(() => (turnedAt = now()));
    await wait(() => (attempts++, expect(turnedAt).toBeDefined()), 5000);
    return { lag: now() - turnedAt, attempts };
  }

  async function failedAttempts(count, timeout) {
    let attempts = 0;
    const fail = () => wait(() => expect(++attempts).toBe(0), timeout).catch(() => {});
    await Promise.all(Array.from({ length: count }, fail));
    return attempts / count;
  }

  function reachTimer(ms) {
    let hasFired = false;
    setTimeout(() => (hasFired = true), ms);
    return wait(() => expect(hasFired).toBe(true), 60_000);
  }

  function underFakeTimers(work) {
    clock.useFakeTimers();
    return timeOf(work).finally(() => clock.useRealTimers());
  }

  /** The median of up to nine runs, fewer if they are slow. */
  async function typical(measure) {
    const results = [];
    for (const start = now(); results.length < 9 && now() - start < 2000;)
      results.push(await measure());
    return median(results);
  }

  /** Each round has four waits. */
  async function runMix(rounds) {
    const server = createServer((socket) => socket.pipe(socket)).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const client = connect(server.address().port, '127.0.0.1');
    const round = (ms) => [
      () => Promise.resolve().then(() => {}),
      () => sleep(ms),
      () => readFile(__filename),
      () => new Promise((resolve) => client.once('data', resolve).write('ping')),
    ];
    const samples = await inTurn(delays(rounds).flatMap(round), lagAfter);
    client.destroy();
    server.close();
    const meanOf = (key) => mean(samples.map((sample) => sample[key]));
    return { lag: meanOf('lag'), mixAttempts: meanOf('attempts') };
  }

  return {
    coldMix: () => runMix(5),

    async mix() {
      await runMix(5);
      return runMix(50);
    },

    async busy() {
      let handle = timers.setImmediate(function again() {
        handle = timers.setImmediate(again);
      });
      const busyAttempts = await failedAttempts(1, 2000);
      timers.clearImmediate(handle);
      return { busyAttempts };
    },

    idle: async () => ({ idleAttempts: await failedAttempts(10, 2000) }),

    async costlyCallback() {
      let steps = 0;
      let spent = 0;
      const start = now();
      inTurn(Array(500), () => sleep(1).then(() => steps++));
      await wait(() => (spin(20), (spent += 20), expect(steps).toBe(500)), 60_000);
      return { share: (100 * spent) / (now() - start) };
    },

    async farTimer() {
      return { farTimer: await typical(() => underFakeTimers(() => reachTimer(30_000))) };
    },

    coldFarTimer: async () => ({ coldFarTimer: await underFakeTimers(() => reachTimer(30_000)) }),

    async pace() {
      async function behindWith(options) {
        let behind;
        await underFakeTimers(() => {
          const offset = now() - Date.now();
          const end = Date.now() + 3000;
          const check = () => {
            behind = now() - Date.now() - offset;
            expect(Date.now()).toBeGreaterThanOrEqual(end);
          };
          return wait(check, { timeout: 10_000, ...options });
        });
        return behind;
      }
      return {
        behindFollowing: await behindWith({ realTimeout: 10_000 }),
        behindRealTime: await behindWith({ advanceTimers: 'realTime' }),
      };
    },

    async fakeFailure() {
      return { fakeFailure: await typical(() => underFakeTimers(() => failedAttempts(1, 1000))) };
    },

    async idleConnection() {
      const server = createServer((socket) => socket.pipe(socket)).listen(0, '127.0.0.1');
      await once(server, 'listening');
      const client = connect(server.address().port, '127.0.0.1');
      client.write('ping');
      await once(client, 'data');
      const besideFake = await typical(() => underFakeTimers(() => reachTimer(2000)));
      const besideReal = await timeOf(() => reachTimer(2000));
      client.destroy();
      server.close();
      return { besideFake, besideReal };
    },

    async hourOfTicks() {
      const HOUR = 3_600_000;
      const cross = (advance) =>
        underFakeTimers(async () => {
          let ticks = 0;
          setInterval(() => ticks++, 1000);
          const check = () => expect(ticks).toBe(3600);
          await advance(check);
          check();
        });
      const pairs = await inTurn(Array(9), async () => [
        await cross((check) => wait(check, { timeout: HOUR, interval: 60_000 })),
        await cross(() => clock.advanceTimersByTimeAsync(HOUR)),
      ]);
      const [hourByWait, hourByJest] = [0, 1].map((n) => median(pairs.map((pair) => pair[n])));
      return { hourByWait, hourByJest };
    },

    async otherProcess() {
      const folder = mkdtempSync(join(tmpdir(), 'bench-'));
      const file = join(folder, 'stamp');
      const script = `process.stdin.on('data', (ms) => setTimeout(() =>
        fs.writeFileSync(process.argv[1], String(process.hrtime.bigint())), Number(ms)))`;
      const child = spawn(process.execPath, ['-e', script, file], {
        stdio: ['pipe', 'ignore', 'inherit'],
      });
      const lags = await inTurn(delays(41), async (ms) => {
        writeFileSync(file, '');
        child.stdin.write(String(ms));
        await wait(() => expect(readFileSync(file, 'utf8')).not.toBe(''), 5000);
        return Number(process.hrtime.bigint() - BigInt(readFileSync(file, 'utf8'))) / 1e6;
      });
      child.stdin.end();
      await once(child, 'close');
      rmSync(folder, { recursive: true });
      return { otherProcess: mean(lags.slice(1)) };
    },

    async domChange() {
      const { body } = globalThis.document;
      const lags = await inTurn(delays(45), async (ms) => {
        let changedAt;
        body.textContent = 'before';
        sleep(ms).then(() => ((body.textContent = 'after'), (changedAt = now())));
        await wait(() => expect(body.textContent).toBe('after'), 5000);
        return now() - changedAt;
      });
      return { domChange: mean(lags.slice(5)) };
    },

    async reactChange() {
      const { render } = require('@testing-library/react/pure');
      const { createElement, useEffect, useLayoutEffect, useState } = require('react');
      let changedAt;
      function Loader({ ms }) {
        const [text, setText] = useState('before');
        useEffect(() => void sleep(ms).then(() => setText('after')), [ms]);
        useLayoutEffect(() => void (changedAt = now()));
        return text;
      }
      const lags = await inTurn(delays(45), async (ms) => {
        const { container, unmount } = render(createElement(Loader, { ms }));
        await wait(() => expect(container.textContent).toBe('after'), 5000);
        const lag = now() - changedAt;
        unmount();
        return lag;
      });
      return { reactChange: mean(lags.slice(5)) };
    },

    async failingQuery() {
      const { screen } = require('@testing-library/dom');
      globalThis.document.body.innerHTML =
        '<section><h2>Title</h2><a href="#">link</a></section>'.repeat(50);
      const costs = [];
      const query = () => {
        const start = now();
        try {
          screen.getByRole('button');
        } finally {
          costs.push(now() - start);
        }
      };
      await wait(query, 5000).catch(() => {});
      globalThis.document.body.innerHTML = '';
      return { failingQuery: median(costs) };
    },

    async passAtOnce() {
      const times = await inTurn(Array(2000), () => timeOf(() => wait(() => expect(1).toBe(1))));
      return { passAtOnce: median(times) };
    },

    async scale() {
      // A bare predicate, so that the wait's own cost is all there is to see.
      const perWait = async (count) => {
        let isReady = false;
        const start = now();
        const waits = Array.from({ length: count }, () => wait(() => isReady, 60_000));
        sleep(0).then(() => (isReady = true));
        await Promise.all(waits);
        return ((now() - start) / count) * 1000;
      };
      await perWait(1000);
      return {
        few: await typical(() => perWait(1000)),
        many: await typical(() => perWait(10_000)),
      };
    },

    async heap() {
      const heap = {};
      const callback = ({ attempt }) => {
        if (attempt === 10_000 || attempt === 100_000) {
          globalThis.gc();
          heap[attempt === 10_000 ? 'heapEarly' : 'heapLate'] =
            process.memoryUsage().heapUsed / 2 ** 20;
        }
        expect(attempt).toBe(100_001);
      };
      await underFakeTimers(() => {
        setInterval(() => {}, 1);
        return wait(callback, { interval: 1, timeout: Infinity });
      });
      return heap;
    },
  };
}

/** Takes the measures that processes.mjs names in the environment, and hands it the results. */
module.exports = async function measure(library) {
  const results = {};
  for (const name of process.env.BENCH_MEASURES.split(',')) {
    Object.assign(results, await measures(library)[name]());
  }
  writeFileSync(process.env.BENCH_RESULTS, JSON.stringify(results));
};
