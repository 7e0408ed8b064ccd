// The promise itself: a program has the same outcome under fake timers as under real ones.
import { spawn } from 'node:child_process';
import { pbkdf2 } from 'node:crypto';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { Worker } from 'node:worker_threads';
import fc from 'fast-check';
import { configure, consistently, waitFor } from '../../src';
import { nap, realNow, realSleep, realTurn } from '../support/helpers';
import { node } from '../support/programs';

/** Timers are this far apart, and so decide the order, unless the machine loses half of it. */
const GAP = 60;

let server: Server;
let worker: Worker;
const ACTIONS = {
  hop: () => Promise.resolve(),
  tick: () => new Promise((resolve) => process.nextTick(resolve)),
  immediate: () => new Promise(setImmediate),
  realImmediate: () => realTurn(),
  read: () => readFile(__filename),
  hash: () => promisify(pbkdf2)('a', 'b', 2000, 8, 'sha256'),
  worker: () => {
    worker.postMessage('');
    // The listener refs the worker's port, as a pool does.
    return once(worker, 'message');
  },
  stream: async () => {
    const child = spawn(...node('for (const ms of [1, 2, 3]) setTimeout(console.log, ms, ms)'));
    await Promise.all([text(child.stdout), once(child, 'close')]);
  },
  request: async () =>
    (await fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}`)).text(),
};

beforeAll(async () => {
  server = createServer((_, response) => response.end('ok')).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const echo =
    "const port = require('worker_threads').parentPort; port.on('message', () => setTimeout(() => port.postMessage(''), 3));";
  worker = new Worker(echo, { eval: true });
  await ACTIONS.request();
  await ACTIONS.worker();
  worker.unref();
  configure({ realTimeout: 0 });
});
afterAll(() => {
  server.close().closeAllConnections();
  return worker.terminate();
});

/** In each phase, one of three threads wakes from a timer and takes some actions. */
const programs = fc.record({
  phases: fc.array(
    fc.record({
      thread: fc.nat(2),
      isTimerReal: fc.boolean(),
      actions: fc.array(fc.constantFrom(...(Object.keys(ACTIONS) as (keyof typeof ACTIONS)[])), {
        minLength: 1,
        maxLength: 4,
      }),
    }),
    { minLength: 3, maxLength: 5 },
  ),
  wait: fc.constantFrom('waitFor', 'fixed', 'consistently'),
  target: fc.nat(2),
  lastsUntil: fc.nat(3),
  legacyFakeTimers: fc.boolean(),
});
type Program = typeof programs extends fc.Arbitrary<infer T> ? T : never;

async function play({ phases, wait, target, lastsUntil }: Program, isFake: boolean) {
  const events: string[] = [];
  const start = realNow();
  let [running, slowest] = [3, 0];
  for (let id = 0; id < running; id++) {
    void (async () => {
      let [woke, lost] = [-1, 0];
      for (const [index, { thread, isTimerReal, actions }] of phases.entries()) {
        if (thread !== id) continue;
        const [ms, sleptAt] = [(index - woke) * GAP, realNow()];
        // A jump may reorder two real timers, so only one thread has them.
        await (isTimerReal && id === 0 ? realSleep : nap)(ms);
        woke = index;
        const wokeAt = realNow();
        for (const action of actions)
          await ACTIONS[action]().then(() => events.push(`${index} ${action}`));
        events.push(`${index} done`);
        lost += realNow() - wokeAt + (isFake ? 0 : wokeAt - sleptAt - ms);
        slowest = Math.max(slowest, lost);
      }
    })().then(() => running--);
  }
  const isReached = () => events.includes(`${target} done`);
  const limit = (lastsUntil + 0.75) * GAP;
  const waiting =
    wait === 'consistently'
      ? consistently(() => !isReached(), { duration: limit })
      : waitFor(isReached, { timeout: limit, interval: wait === 'fixed' ? 25 : undefined });
  const startedAfter = realNow() - start;
  const [{ status }] = await Promise.allSettled([waiting]);
  if (!isFake) slowest = Math.max(slowest, realNow() - start - limit);
  await waitFor(() => running === 0);
  // The wait ends a quarter of a gap before a timer, which a late start would let in.
  fc.pre(slowest < GAP / 2 && startedAfter < GAP / 5);
  return { status, events };
}

test('random programs give the same order of events and the same verdict', () => {
  const holds = async (program: Program) => {
    const expected = await play(program, false);
    jest.useFakeTimers({ legacyFakeTimers: program.legacyFakeTimers });
    expect(await play(program, true).finally(() => jest.useRealTimers())).toEqual(expected);
  };
  const numRuns = Number(process.env.RUNS ?? 20);
  return fc.assert(fc.asyncProperty(programs, holds), { seed: 8, numRuns, endOnFailure: true });
}, 600_000);
