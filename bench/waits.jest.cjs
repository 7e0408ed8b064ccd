const measure = require('./measures.cjs');

const library = require(process.env.BENCH_LIBRARY);
const interval = Number(process.env.BENCH_INTERVAL) || undefined;
const wait = {
  'jest-wait-for': library.waitFor,
  'wait-for-expect': (callback, timeout) => library(callback, timeout, interval),
  '@testing-library/dom': (callback, timeout) => library.waitFor(callback, { timeout, interval }),
}[process.env.BENCH_LIBRARY];

test('measures', () => measure({ wait, expect, clock: jest }), 600_000);
