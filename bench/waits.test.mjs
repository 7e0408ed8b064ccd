import { expect, test, vi } from 'vitest';
import measure from './measures.cjs';

const interval = Number(process.env.BENCH_INTERVAL) || undefined;
const wait = (callback, timeout) => vi.waitFor(callback, { timeout, interval });

test('measures', () => measure({ wait, expect, clock: vi }), 600_000);
