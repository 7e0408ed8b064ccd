import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { realSleep } from './helpers';

const SERVER = `const server = net.createServer((socket) =>
  socket.on('error', () => {}).on('data', (ms) => ms < Infinity && setTimeout(() => socket.write('reply'), +ms)));
server.listen(0, '127.0.0.1', () => process.stdout.write(String(server.address().port)));`;

/** A loopback server in a process of its own, for the length of the test file. */
export function otherProcess() {
  let child: ChildProcess;
  let port: number;
  beforeAll(async () => {
    child = spawn(process.execPath, ['-e', SERVER], { stdio: ['ignore', 'pipe', 'ignore'] });
    port = Number(await once(child.stdout!, 'data'));
    // So that only the connections that a test makes can hold the clock.
    await once(child.stdout!.destroy(), 'close');
    child.unref();
  });
  afterAll(() => void child.kill());

  return {
    name: () => `a socket to 127.0.0.1:${port}`,
    async connect() {
      const socket = connect(port, '127.0.0.1');
      await once(socket, 'connect');
      return {
        /** Asks for a reply that comes after `ms`. */
        ask: (ms: number) => (socket.write(String(ms)), once(socket, 'data')),
        close: () => (socket.destroy(), realSleep(0)),
      };
    },
  };
}
