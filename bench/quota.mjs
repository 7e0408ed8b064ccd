// Runs Node with the given arguments, and stops it for 70 ms of every 100, as a CPU quota does.
import { spawn } from 'node:child_process';

const child = spawn(process.execPath, process.argv.slice(2), { stdio: 'inherit' });
const quota = setInterval(() => {
  child.kill('SIGSTOP');
  setTimeout(() => child.kill('SIGCONT'), 70);
}, 100);
child.on('exit', (code) => {
  clearInterval(quota);
  process.exitCode = code ?? 1;
});
