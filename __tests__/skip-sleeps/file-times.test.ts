import { keepRealTime } from '../../src/skip-sleeps';
import { execFile, execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { nap } from '../support/helpers';
import { HOUR, inHours, skippedDuring } from '../support/skipping';
import { node } from '../support/programs';

const { promises } = fs;
const folder = fs.mkdtempSync(join(tmpdir(), 'file-times-'));
afterAll(() => fs.rmSync(folder, { recursive: true }));
let count = 0;
let file: string;
beforeEach(() => {
  file = join(folder, String(count++));
  return nap(HOUR);
});

const ageOf = (time: number | bigint | Date) => inHours(Date.now() - Number(time));
async function withHandle<T>(
  flags: string,
  use: (handle: fs.promises.FileHandle) => T | Promise<T>,
) {
  const handle = await promises.open(file, flags);
  return Promise.resolve(use(handle)).finally(() => handle.close());
}

test.each<[string, () => unknown]>([
  ['writeFileSync', () => fs.writeFileSync(file, 'text')],
  ['writeFile', () => promisify(fs.writeFile)(file, Buffer.from('text'))],
  ['promises.writeFile', () => promises.writeFile(file, 'text')],
  ['an open that creates it', () => fs.closeSync(fs.openSync(file, 'a'))],
  ['a FileHandle', () => withHandle('w', () => {})],
  ['mkdir', () => fs.mkdirSync(file)],
  ['copyFile', () => promises.copyFile(__filename, file)],
  ['symlink', () => fs.symlinkSync(__filename, file)],
  ['execFileSync', () => execFileSync(...node(`fs.writeFileSync(${JSON.stringify(file)}, '')`))],
  ['a child', () => promisify(execFile)(...node(`fs.writeFileSync(${JSON.stringify(file)}, '')`))],
])('a file from %s between two skips has its true age', async (_, write) => {
  await write();
  await nap(2 * HOUR);
  const { mtime, ctimeMs } = fs.lstatSync(file);
  expect([mtime, ctimeMs].map(ageOf)).toEqual([2, 2]);
});

test.each<[string, () => Promise<fs.Stats | fs.BigIntStats> | fs.Stats | fs.BigIntStats]>([
  ['statSync', () => fs.statSync(file)],
  ['a bigint statSync', () => fs.statSync(file, { bigint: true })],
  ['stat', () => promisify(fs.stat)(file)],
  ['lstat', () => promisify(fs.lstat)(file)],
  ['promises.stat', () => promises.stat(file, { bigint: true })],
  ['fstatSync', () => withHandle('r', ({ fd }) => fs.fstatSync(fd))],
  ["a FileHandle's stat", () => withHandle('r', (handle) => handle.stat())],
])('%s gives a new file the date, and the same later', async (_, stat) => {
  fs.writeFileSync(file, 'text');
  const first = await stat();
  expect([first.atime, first.mtimeMs, first.ctime].map(ageOf)).toEqual([0, 0, 0]);
  expect(Number(first.mtimeMs)).toBeLessThan(Date.now() + 2);
  await nap(HOUR);
  expect((await stat()).mtimeMs).toBe(first.mtimeMs);
});

test('writes with a sleep between them are that far apart', async () => {
  const times = [];
  for (let n = 0; n < 8; n++) {
    fs.writeFileSync(`${file}-${n}`, 'text');
    await nap(HOUR);
  }
  for (let n = 0; n < 8; n++) times.push(ageOf(fs.statSync(`${file}-${n}`).mtimeMs));
  expect(times).toEqual([8, 7, 6, 5, 4, 3, 2, 1]);
});

test.each<[string, (time: Date) => unknown]>([
  ['utimesSync', (time) => fs.utimesSync(file, time, time)],
  ['lutimes', (time) => promises.lutimes(file, time, time)],
  ["a FileHandle's utimes", (time) => withHandle('r+', (handle) => handle.utimes(time, time))],
])('a time from %s is read back as it was given', async (_, set) => {
  fs.writeFileSync(file, 'text');
  const time = new Date(Date.now() - 1234 - count);
  await set(time);
  await nap(HOUR);
  const { atime, mtime, ctime } = fs.statSync(file);
  expect([+atime, +mtime, ageOf(ctime)]).toEqual([+time, +time, 1]);
});

test('a file from before the line, and one under keepRealTime, have their real times', () => {
  const realSeconds = (path: string) => Number(execFileSync('date', ['-r', path, '+%s']));
  const seconds = (path: string) => Math.floor(fs.statSync(path).mtimeMs / 1000);
  expect(seconds(process.execPath)).toBe(realSeconds(process.execPath));
  keepRealTime();
  fs.writeFileSync(file, 'text');
  expect(seconds(file)).toBe(realSeconds(file));
});

test('a watcher gets shifted times', async () => {
  fs.writeFileSync(file, 'text');
  await nap(HOUR);
  const writer = setInterval(() => fs.appendFileSync(file, 'more'), 20);
  const stats = await new Promise<fs.Stats[]>((done) =>
    fs.watchFile(file, { interval: 5 }, (...both) => done(both)),
  );
  clearInterval(writer);
  fs.unwatchFile(file);
  expect(stats.map(({ birthtimeMs, mtimeMs }) => ageOf(birthtimeMs || mtimeMs) <= 1)).toEqual([
    true,
    true,
  ]);
});

test('a missing file still fails as it does', async () => {
  expect(fs.statSync(file, { throwIfNoEntry: false })).toBeUndefined();
  await expect(promises.stat(file)).rejects.toThrow('ENOENT');
  await expect(promisify(fs.stat)(file)).rejects.toThrow('ENOENT');
});

test('a sleep that is shorter than the lag of the file clock is real after a write', async () => {
  const write = () => (fs.writeFileSync(file, 'text'), nap(8));
  expect(await skippedDuring(write)).toBe(0);
});
