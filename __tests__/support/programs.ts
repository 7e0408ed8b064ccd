// Small programs for `spawn` and `execFile`, and what else differs from one system to the next.
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const node = (script: string): [string, string[]] => [process.execPath, ['-e', script]];

export const EXIT = node('');
export const ECHO = node('process.stdin.pipe(process.stdout)');
export const exitAfter = (ms: number) => node(`setTimeout(() => {}, ${ms})`);

export const isWindows = process.platform === 'win32';

/** For what Windows lacks: a FIFO, a pseudo-terminal, a child that closes its own output. */
export const testOnPosix = isWindows ? test.skip : test;

/** For a Unix socket, or on Windows a named pipe. */
export const socketPath = (name: string) =>
  join(isWindows ? '\\\\?\\pipe' : tmpdir(), `${name}-${process.pid}`);
