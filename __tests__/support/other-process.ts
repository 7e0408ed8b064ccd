import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { realSleep } from './helpers';
import { node } from './programs';

const REPLYING = `net.createServer((socket) =>
  socket.on('error', () => {}).on('data', (ms) => ms < Infinity && setTimeout(() => socket.write('reply'), +ms)))`;

/**
 * A loopback server, given as an expression, in a process of its own for the length of the test file.
 * Unless `isChild`, another starts it and exits, so that it is seen only through its connections.
 */
export function serverElsewhere(server: string, { isChild = true } = {}) {
  let pid: number;
  let port: number;
  beforeAll(async () => {
    const listen =
      "listen(0, '127.0.0.1', function () { process.stdout.write(process.pid + ' ' + this.address().port); })";
    const main = `${server}.${listen}`;
    const starter = `child_process.spawn(process.execPath, ['-e', ${JSON.stringify(main)}], { stdio: 'inherit', detached: true }).unref()`;
    const child = spawn(...node(isChild ? main : starter), { stdio: ['ignore', 'pipe', 'ignore'] });
    [pid, port] = String(await once(child.stdout, 'data'))
      .split(' ')
      .map(Number) as [number, number];
    // So that only the connections that a test makes are pending.
    await once(child.stdout.destroy(), 'close');
    if (!isChild && child.exitCode === null) await once(child, 'exit');
    child.unref();
  });
  afterAll(() => void process.kill(pid));
  return { port: () => port, url: () => `http://127.0.0.1:${port}` };
}

/** One that replies when it is asked to. */
export function otherProcess(options?: { isChild: boolean }) {
  const { port } = serverElsewhere(REPLYING, options);
  return {
    port,
    name: () => `a socket to 127.0.0.1:${port()}`,
    async connect() {
      const socket = connect(port(), '127.0.0.1');
      await once(socket, 'connect');
      return {
        /** Asks for a reply that comes after `ms`. */
        ask: (ms: number) => (socket.write(String(ms)), once(socket, 'data')),
        close: () => (socket.destroy(), realSleep(0)),
      };
    },
  };
}
