// Each version of Node makes its requests in its own way, so `npm run test:nodes` matters here.
import { execFileSync } from 'node:child_process';
import * as crypto from 'node:crypto';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { waitForIdle } from '../../src';
import { Chain } from '../../src/work/resources/chain';
import { noteRequest } from '../../src/work/resources/requests';
import { after, scheduling } from '../../src/node/wall-time';
import { isWindows, testOnPosix } from '../support/programs';

/** Longer than the tail, which is all that a request of an unknown shape might get. */
const SLOW_MS = 160;
const THREADS = Number(process.env.UV_THREADPOOL_SIZE ?? 4);

const { promises } = fs;
const folder = fs.mkdtempSync(join(tmpdir(), 'slow-'));
const at = (name: string) => join(folder, name);
let handle: fs.promises.FileHandle;
beforeAll(async () => {
  if (!isWindows) execFileSync('mkfifo', [at('pipe')]);
  fs.mkdirSync(at('tree'));
  fs.writeFileSync(at('tree/file'), 'text');
  handle = await promises.open(at('tree/file'), 'r+');
});
afterAll(() => handle.close().then(() => fs.rmSync(folder, { recursive: true })));

/** Keeps every thread of the pool busy, by requests that no wait sees. */
function blockThreadPool() {
  scheduling.isOwn = true;
  const readers = Array.from({ length: THREADS }, () => promisify(fs.open)(at('pipe'), 'r'));
  scheduling.isOwn = false;
  const writer = new Promise<number>((done) =>
    after(SLOW_MS, () => done(fs.openSync(at('pipe'), 'w'))),
  );
  return Promise.all([...readers, writer]).then((all) => all.forEach((fd) => fs.closeSync(fd)));
}

testOnPosix.each<[string, () => Promise<unknown>]>([
  ['readFile', () => promisify(fs.readFile)(at('tree/file'))],
  ['promises.readFile', () => promises.readFile(at('tree/file'))],
  ['writeFile', () => promisify(fs.writeFile)(at('written'), 'text')],
  ['promises.writeFile', () => promises.writeFile(at('written'), 'text')],
  ['appendFile', () => promises.appendFile(at('written'), 'text')],
  ['cp', () => promises.cp(at('tree'), at('copy'), { recursive: true })],
  ['rm', () => promises.rm(at('copy'), { recursive: true, force: true })],
  ['stat', () => promisify(fs.stat)(folder)],
  ['readdir', () => promises.readdir(folder, { recursive: true })],
  ['opendir', () => promises.opendir(folder).then((dir) => dir.close())],
  ["a FileHandle's read", () => handle.read({ position: 0 })],
  ['a read stream', () => text(fs.createReadStream(at('tree/file')))],
  ['a write stream', () => once(fs.createWriteStream(at('written')).end('text'), 'close')],
  ['pbkdf2', () => promisify(crypto.pbkdf2)('a', 'b', 1, 8, 'sha256')],
  ['randomBytes', () => promisify(crypto.randomBytes)(8)],
  ['subtle.digest', () => crypto.subtle.digest('SHA-256', new Uint8Array(1e6))],
  ['gzip', () => promisify(gzip)('text')],
  ['a DNS lookup', () => lookup('localhost')],
])('a slow %s is awaited', async (_, request) => {
  const unblocked = blockThreadPool();
  const onEnd = jest.fn();
  const ended = request().then(onEnd);
  await waitForIdle();
  const calls = onEnd.mock.calls.length;
  await Promise.all([unblocked, ended]);
  expect(calls).toBe(1);
});

test.each<[string, object, string]>([
  ['of a class that is new', new (class SomeJob {})(), 'known'],
  ['with a callback under a new name', { onFinished() {} }, 'known'],
  ["with no callback, as a blob's", {}, 'guessed'],
])('a file request %s is %s to be pending', (_, request, kind) => {
  expect(noteRequest(request, 'FSREQCALLBACK', new Chain())?.read()?.kind).toBe(kind);
});
