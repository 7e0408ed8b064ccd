// For the tests that load skip-sleeps into their own file.
import { runInThisContext } from 'node:vm';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;

const realProcess: NodeJS.Process = runInThisContext('process');

export const realTime = () => realProcess.uptime() * 1000;

/** The ms that are skipped during `work`. Unlike the real time that it takes, no load changes that. */
export async function skippedDuring(work: () => Promise<unknown>) {
  const { processTime } = require('../../src/time/process-time');
  const before = processTime.skipped;
  await work();
  return processTime.skipped - before;
}

/** So that 0 and -0 are one. */
export const inHours = (ms: number) => Math.round(ms / HOUR) + 0;
