import { webcrypto } from 'node:crypto';
import { once } from 'node:events';
import { createServer, get, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { brotliCompress, gzip, gzipSync } from 'node:zlib';
import bcrypt from 'bcrypt';
import express from 'express';
import { consistently, waitFor } from '../../../src';
import { flagAfter, rejectionOf, reportOf, winnerOf } from '../../support/helpers';

const { subtle } = webcrypto;
const HOUR = 3_600_000;
const patient = { timeout: 2 * HOUR, realTimeout: 2 * HOUR };
const rows = JSON.stringify(Array.from({ length: 200_000 }, (_, n) => n));

async function deriveKey() {
  const key = await subtle.importKey('raw', Buffer.from('sample'), 'PBKDF2', false, ['deriveBits']);
  const salt = Buffer.alloc(8);
  return subtle.deriveBits({ name: 'PBKDF2', hash: 'SHA-256', salt, iterations: 50_000 }, key, 256);
}

let server: Server;
let url: string;
let isJobDone: () => boolean;
beforeAll(async () => {
  const app = express().use(express.json());
  app.post('/job', (request, response) => {
    isJobDone = flagAfter(request.body.takes);
    response.sendStatus(202);
  });
  app.get('/job', (_, response) => void response.json(isJobDone()));
  app.get('/slow', (_, response) => void setTimeout(() => response.send('late'), HOUR));
  app.get(
    '/rows',
    (_, response) => void response.set('content-encoding', 'gzip').end(gzipSync(rows)),
  );
  server = createServer(app).listen(0, '127.0.0.1');
  await once(server, 'listening');
  url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
});
afterAll(() => void server.close().closeAllConnections());
afterEach(() => jest.useRealTimers());

const fetchText = async (path: string, init?: RequestInit) =>
  (await fetch(url + path, init)).text();
const getText = (address: string) =>
  new Promise((resolve, reject) =>
    get(address, (reply) => resolve(text(reply))).on('error', reject),
  );

describe.each([false, true])('legacy timers: %s', (legacyFakeTimers) => {
  beforeEach(() => jest.useFakeTimers({ legacyFakeTimers }).clearAllTimers());

  describe.each<[string, () => Promise<unknown>]>([
    ['bcrypt', () => bcrypt.hash('sample', 8)],
    ['WebCrypto', deriveKey],
    ['gzip', () => promisify(gzip)(rows)],
    ['brotli', () => promisify(brotliCompress)(rows.slice(0, 20_000))],
    ['a gzipped body from express, by fetch', () => fetchText('/rows')],
    [
      'express, by an agent that reuses its socket',
      () => getText(`${url}/none`).then(() => getText(`${url}/none`)),
    ],
  ])('%s', (_, work) => {
    test('beats a fake timer', async () => {
      expect(await winnerOf(work)).toBe('work');
    });

    test('is not outrun by consistently', async () => {
      const then = jest.fn();
      setInterval(() => {}, 1000);
      void work().then(then);
      const held = consistently(() => expect(then).not.toHaveBeenCalled(), { duration: 30_000 });
      await expect(held).rejects.toThrow('Received number of calls');
    });
  });

  test.each([1, 3])(
    'fetch polls an hour-long job on a kept-alive socket (%i at once)',
    async (count) => {
      const headers = { 'content-type': 'application/json' };
      const body = JSON.stringify({ takes: HOUR });
      await waitFor(() => fetchText('/job', { method: 'POST', headers, body }), { maxAttempts: 1 });
      const poll = () => waitFor(async () => expect(await fetchText('/job')).toBe('true'), patient);
      await Promise.all(Array.from({ length: count }, poll));
    },
  );

  test('a handler in this process gets the fake timer that it awaits', async () => {
    expect(await waitFor(() => fetchText('/slow'), { ...patient, maxAttempts: 1 })).toBe('late');
  });
});

test('a hint names bcrypt', async () => {
  jest.useFakeTimers();
  const hashed = bcrypt.hash('sample', `$2b$12$${'a'.repeat(22)}`);
  const error = await rejectionOf(waitFor(() => false, 0));
  await hashed;
  expect(reportOf(error).at(-1)).toMatch(/^Hint: the wait gave up ahead of .*a bcrypt request/);
});
