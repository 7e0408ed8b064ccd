import { consistently, waitFor } from '../../src';
import { nap } from '../support/helpers';
import { otherProcess } from '../support/other-process';

const HOUR = 3_600_000;
const remote = otherProcess();

/** As pg's does, it closes its connection after ten idle seconds. */
function createPool() {
  let connection: Awaited<ReturnType<typeof remote.connect>> | undefined;
  let idleTimer: NodeJS.Timeout;
  const pool = {
    connections: 0,
    async query() {
      clearTimeout(idleTimer);
      connection ??= (pool.connections++, await remote.connect());
      await connection.ask(0);
      idleTimer = setTimeout(pool.end, 10_000);
    },
    end() {
      const closed = connection?.close();
      connection = undefined;
      return closed;
    },
  };
  return pool;
}

describe.each([false, true])('legacy: %s', (legacyFakeTimers) => {
  let pool: ReturnType<typeof createPool>;
  let start: number;
  const options = { timeout: 2 * HOUR, realTimeout: 0 };
  beforeEach(() => {
    jest.useFakeTimers({ legacyFakeTimers }).clearAllTimers();
    pool = createPool();
    start = jest.now();
  });
  afterEach(() => (jest.useRealTimers(), pool.end()));

  test("a wait does not go from one of its pool's idle timers to the next", async () => {
    let hasJobRun = false;
    setTimeout(() => (hasJobRun = true), HOUR);
    await waitFor(() => pool.query().then(() => hasJobRun), options);
    expect(pool.connections).toBeLessThan(6);
    expect(jest.now() - start).toBeLessThan(HOUR + 10_000);
  });

  test('with no other timer, it tries whenever its age has doubled', async () => {
    await waitFor(() => pool.query().then(() => jest.now() - start >= 100_000), options);
    expect(pool.connections).toBeLessThan(9);
    expect(jest.now() - start).toBeLessThan(220_000);
  });

  test("consistently still tries after each of the program's timers", async () => {
    let isWrong = false;
    void nap(HOUR / 2)
      .then(() => ((isWrong = true), nap(5000)))
      .then(() => (isWrong = false));
    const check = () => {
      const isRight = !isWrong;
      return pool.query().then(() => isRight);
    };
    await expect(consistently(check, { duration: HOUR, realTimeout: 0 })).rejects.toThrow('false');
    expect(pool.connections).toBeLessThan(6);
  });

  test('attempts that ask no other process are made after each timer of their own', async () => {
    let [steps, isBusy] = [0, false];
    const step = () => {
      if (!isBusy) setTimeout(() => (steps++, (isBusy = false)), 100);
      isBusy = true;
      return steps === 30;
    };
    await waitFor(step, options);
    expect(jest.now() - start).toBe(3000);
  });
});
