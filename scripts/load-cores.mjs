import { spawn } from 'node:child_process';
import { availableParallelism } from 'node:os';

/** Keeps every core busy until this process has gone. */
export default function loadCores() {
  const spin = `while (process.ppid === ${process.pid}) for (let n = 0; n < 1e8; n++);`;
  for (let core = 0; core < availableParallelism(); core++) {
    spawn(process.execPath, ['-e', spin], { stdio: 'ignore' }).unref();
  }
}
