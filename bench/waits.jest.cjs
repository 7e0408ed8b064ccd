const measure = require('./measures.cjs');

const library = require(process.env.BENCH_LIBRARY.replace(/:.*/, ''));
const interval = Number(process.env.BENCH_INTERVAL) || undefined;
const wait = {
  'jest-wait-for': library.waitFor,
  'jest-wait-for:drop-in': library,
  'jest-wait-for:testing-library': library.waitFor,
  'wait-for-expect': (callback, timeout) => library(callback, timeout, interval),
  '@testing-library/dom': (callback, timeout) => library.waitFor(callback, { timeout, interval }),
}[process.env.BENCH_LIBRARY];

if (process.env.BENCH_LIBRARY.endsWith(':testing-library'))
  require('jest-wait-for/testing-library');

test('measures', () => measure({ wait, expect, clock: jest }), 600_000);
