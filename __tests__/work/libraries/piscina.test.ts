import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MessageChannel } from 'node:worker_threads';
import { Piscina } from 'piscina';
import { consistently, waitFor } from '../../../src';
import { flagAfter, realSleep, winnerOf } from '../../support/helpers';

const HOUR = 3_600_000;
const jumpAnHour = () => waitFor(flagAfter(HOUR), { timeout: HOUR, realTimeout: HOUR });
afterEach(() => jest.useRealTimers());

test('with no worker, a port that listens holds nothing', async () => {
  const { port1 } = new MessageChannel();
  port1.on('message', () => {});
  jest.useFakeTimers();
  expect(await jumpAnHour().finally(() => port1.close())).toBe(true);
});

describe('a warm pool', () => {
  const folder = mkdtempSync(join(tmpdir(), 'pool-'));
  const filename = join(folder, 'task.js');
  let pool: Piscina;
  beforeAll(async () => {
    writeFileSync(filename, 'module.exports = (ms) => new Promise((end) => setTimeout(end, ms));');
    pool = new Piscina({ filename, minThreads: 1, maxThreads: 1 });
    await pool.run(0);
    // Longer than its worker counts as new.
    await realSleep(1100);
  });
  afterAll(() => pool.destroy().finally(() => rmSync(folder, { recursive: true })));

  describe.each([false, true])('legacy timers: %s', (legacyFakeTimers) => {
    beforeEach(() => jest.useFakeTimers({ legacyFakeTimers }).clearAllTimers());

    test('beats a fake timer, task after task', async () => {
      const tasks = async () => {
        for (let n = 0; n < 12; n++) await pool.run(100);
      };
      expect(await winnerOf(tasks)).toBe('work');
    });

    test('is not outrun by consistently', async () => {
      const done = jest.fn();
      setInterval(() => {}, 250);
      void pool.run(50).then(done);
      const held = consistently(() => expect(done).not.toHaveBeenCalled(), {
        duration: 30_000,
        realTimeout: 0,
      });
      await expect(held).rejects.toThrow('Received number of calls');
    });

    test('holds nothing while idle', async () => {
      expect(await jumpAnHour()).toBe(true);
    });
  });
});
