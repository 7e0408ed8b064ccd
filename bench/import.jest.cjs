const { writeFileSync } = require('node:fs');

test('import', () => {
  const start = performance.now();
  require(process.env.BENCH_LIBRARY);
  writeFileSync(process.env.BENCH_RESULTS, JSON.stringify(performance.now() - start));
});
