// Needs a server on loopback, named by PGPORT and PGUSER: see scripts/with-postgres.sh.
const { Pool } = require('pg');
const { configure, consistently, resetDefaults, waitFor } = require('jest-wait-for');

const HOUR = 3_600_000;
const nap = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const once = (action, options) => waitFor(action, { timeout: HOUR, maxAttempts: 1, ...options });

test("a wait crosses an hour beside the pool's own idle timer", async () => {
  jest.useFakeTimers({ doNotFake: ['nextTick'] });
  const pool = new Pool({ host: '127.0.0.1', database: 'postgres' });
  const onConnect = jest.fn();
  pool.on('connect', onConnect);
  await pool.query('create table hourly (id int)');
  setInterval(() => pool.query('insert into hourly values (1)'), HOUR);
  await waitFor(async () => expect((await pool.query('table hourly')).rowCount).toBe(1), 2 * HOUR);
  await pool.end();
  jest.useRealTimers();
  expect(onConnect.mock.calls.length).toBeLessThan(6);
});

describe.each([
  [false, 1000],
  [false, 0],
  [true, 0],
])('legacy timers: %s, realTimeout: %i', (legacyFakeTimers, realTimeout) => {
  let pool;
  const count = async () => (await pool.query('select * from jobs')).rowCount;

  beforeEach(async () => {
    configure({ realTimeout });
    jest.useFakeTimers({ legacyFakeTimers }).clearAllTimers();
    const settings = { host: '127.0.0.1', database: 'postgres', max: 1, idleTimeoutMillis: 0 };
    pool = new Pool({ ...settings, query_timeout: 5000, connectionTimeoutMillis: 5000 });
    await once(() => pool.query('create temporary table jobs (id int)'));
  });
  afterEach(async () => {
    await once(() => pool.end());
    jest.useRealTimers();
    resetDefaults();
  });

  test('queries made late in a wait beat their fake timeouts', async () => {
    await once(async () => {
      for (let id = 0; id < 10; id++) {
        await nap(60_000);
        await pool.query('insert into jobs select $1 from pg_sleep(0.02)', [id]);
      }
    });
    expect(await once(count)).toBe(10);
  });

  test('a wait polls for a row that a fake timer writes', async () => {
    setTimeout(() => pool.query('insert into jobs values (1)'), HOUR / 2);
    await waitFor(async () => expect(await count()).toBe(1), HOUR);
  });

  test('consistently does not pass before a write has returned', async () => {
    const saved = jest.fn();
    setInterval(() => {}, 1000);
    setTimeout(
      () => pool.query('insert into jobs select 1 from pg_sleep(0.05)').then(saved),
      60_000,
    );
    const held = consistently(() => expect(saved).not.toHaveBeenCalled(), { duration: 90_000 });
    await expect(held).rejects.toThrow('Received number of calls');
  });

  test('a query too slow to wait for is named in the report', async () => {
    const error = await once(() => pool.query('select pg_sleep(20)')).catch((thrown) => thrown);
    expect(error.stack).toContain(`skipped ahead of a socket to 127.0.0.1:${process.env.PGPORT}`);
  });
});
