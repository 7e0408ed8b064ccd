// What skipping costs as the number of timers grows.
const { writeFileSync } = require('node:fs');

// The sandbox's clocks are shifted.
const { uptime, cpuUsage } = require('node:vm').runInThisContext('process');
if (process.env.BENCH_LIBRARY) require(process.env.BENCH_LIBRARY);

const HOUR = 3_600_000;
const [scene, count] = process.env.BENCH_MEASURES.split(',');
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const times = (length, make) => Array.from({ length }, (_, n) => make(n));

async function msOf(work) {
  const start = uptime();
  await work();
  return (uptime() - start) * 1000;
}

const SCENES = {
  async apart() {
    const start = cpuUsage();
    await Promise.all(times(count, (n) => sleep((n + 1) * 1000)));
    const { user, system } = cpuUsage(start);
    return { cpu: (user + system) / 1000 };
  },
  async beside() {
    let idle;
    const setting = await msOf(() => {
      idle = times(count, (n) => setTimeout(() => {}, HOUR + n));
      return sleep(2);
    });
    const ms = await msOf(async () => {
      for (let n = 0; n < 100; n++) await sleep(2);
    });
    idle.forEach(clearTimeout);
    return { setting, ms };
  },
};

test(
  scene,
  async () => writeFileSync(process.env.BENCH_RESULTS, JSON.stringify(await SCENES[scene]())),
  120_000,
);
