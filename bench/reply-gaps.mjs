// The longest gap between two parts of one reply, with every core loaded. The tail must outlast it.
// Run: scripts/with-postgres.sh scripts/with-redis.sh node bench/reply-gaps.mjs
import requests from '../__tests__/work/databases/requests.js';
import loadCores from '../scripts/load-cores.mjs';

const ROUNDS = 2000;
loadCores();

for (const [name, open] of Object.entries(requests)) {
  const { socket, ask, close } = await open();
  const longest = [];
  let times;
  socket.prependListener('data', () => times.push(performance.now()));
  for (let round = 0; round < ROUNDS; round++) {
    times = [];
    await ask();
    if (times.length > 1)
      longest.push(Math.max(...times.slice(1).map((time, n) => time - times[n])));
  }
  await close();
  longest.sort((a, b) => a - b);
  const at = (share) => longest[Math.floor(share * (longest.length - 1))]?.toFixed(1);
  console.log(
    `${name}: ${longest.length} of ${ROUNDS} in parts; gap ${at(0.5)} ms (median), ${at(0.99)} (99%), ${at(1)} (longest)`,
  );
}
