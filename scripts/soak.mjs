// Runs the suite again and again with every core loaded, to bring out flaky tests.
import { spawnSync } from 'node:child_process';
import loadCores from './load-cores.mjs';

const runs = Number(process.env.RUNS ?? 20);
loadCores();

let failures = 0;
for (let run = 1; run <= runs; run++) {
  const args = ['node_modules/jest/bin/jest.js', ...process.argv.slice(2)];
  const { status, stderr } = spawnSync(process.execPath, args, {
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  console.log(`Run ${run} of ${runs}: ${status === 0 ? 'passed' : `failed\n${stderr}`}`);
  if (status !== 0) failures++;
}
process.exitCode = failures > 0 ? 1 : 0;
