// One run of the fake clock in a cold process: by a wait, or without the package by Jest itself.
const { writeFileSync } = require('node:fs');

const { waitFor } = process.env.BENCH_LIBRARY ? require(process.env.BENCH_LIBRARY) : {};
const now = performance.now.bind(performance);
const [scene, count, kind] = process.env.BENCH_MEASURES.split(',');
const legacyFakeTimers = kind === 'legacy';

test('the clock', async () => {
  jest.useFakeTimers({ legacyFakeTimers });
  let ticks = 0;
  const tick = () => ticks++;
  const check = () => expect(ticks).toBe(Number(count));
  const isHour = scene === 'hour';
  const timeout = isHour ? count * 1000 : Number(count);
  if (isHour) setInterval(tick, 1000);
  else for (let ms = 1; ms <= count; ms++) setTimeout(tick, ms);

  const start = now();
  if (waitFor) await waitFor(check, isHour ? { timeout, interval: 60_000 } : { timeout });
  else if (legacyFakeTimers) jest.advanceTimersByTime(timeout);
  else await jest.advanceTimersByTimeAsync(timeout);
  check();
  writeFileSync(process.env.BENCH_RESULTS, JSON.stringify(now() - start));
}, 600_000);
