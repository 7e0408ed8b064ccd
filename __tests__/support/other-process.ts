import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { realSleep } from './helpers';

const REPLYING = `net.createServer((socket) =>
  socket.on('error', () => {}).on('data', (ms) => ms < Infinity && setTimeout(() => socket.write('reply'), +ms)))`;

/** A loopback server, given as an expression, in a process of its own for the length of the test file. */
export function serverElsewhere(server: string) {
  let child: ChildProcess;
  let port: number;
  beforeAll(async () => {
    const listen =
      "listen(0, '127.0.0.1', function () { process.stdout.write(String(this.address().port)); })";
    child = spawn(process.execPath, ['-e', `${server}.${listen}`], {
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    port = Number(await once(child.stdout!, 'data'));
    // So that only the connections that a test makes are pending.
    await once(child.stdout!.destroy(), 'close');
    child.unref();
  });
  afterAll(() => void child.kill());
  return { port: () => port, url: () => `http://127.0.0.1:${port}` };
}

/** One that replies when it is asked to. */
export function otherProcess() {
  const { port } = serverElsewhere(REPLYING);
  return {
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
