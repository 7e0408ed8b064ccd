// Runs the suite again and again with every core loaded, to bring out flaky tests.
import { spawn, spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';

const runs = Number(process.env.RUNS ?? 20);
// Each spins until this process has gone.
const spin = `while (process.ppid === ${process.pid}) for (let n = 0; n < 1e8; n++);`;
for (let core = 0; core < availableParallelism(); core++) {
  spawn(process.execPath, ['-e', spin], { stdio: 'ignore' }).unref();
}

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
