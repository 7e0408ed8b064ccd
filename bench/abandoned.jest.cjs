// What `expect` costs once a wait has given up on an attempt that never settles.
const { writeFileSync } = require('node:fs');
const { waitFor } = require('jest-wait-for');

function msPerThousand() {
  const rounds = Array.from({ length: 9 }, () => {
    const start = performance.now();
    for (let n = 0; n < 1000; n++) expect(n).toBe(n);
    return performance.now() - start;
  });
  return Math.min(...rounds);
}

const results = {};
test('before', () => void (results.before = msPerThousand()));
test('gives up', () => waitFor(() => new Promise(() => {}), 1).catch(() => {}));
test('after', () => void (results.after = msPerThousand()));
afterAll(() => writeFileSync(process.env.BENCH_RESULTS, JSON.stringify(results)));
