import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { Agent, get } from 'node:https';
import type { AddressInfo } from 'node:net';
import { Duplex } from 'node:stream';
import { connect, createServer } from 'node:tls';
import { waitFor } from '../../../src';
import { flagAfter, realSleep, realTurn, winnerOf } from '../../support/helpers';

// A shared key, which needs no certificate.
const psk = randomBytes(32);
const keyed = {
  pskCallback: () => ({ psk, identity: 'test' }),
  checkServerIdentity: () => undefined,
};
const open = (port: number) => connect({ port, host: '127.0.0.1', ...keyed });
const SERVER = `const server = tls.createServer({ pskCallback: () => Buffer.from(process.argv[1], 'hex') }, (socket) =>
  socket.on('error', () => {}).on('data', () => setTimeout(() => socket.write('reply'), 50)));
server.listen(0, '127.0.0.1', () => process.stdout.write(String(server.address().port)));`;

afterEach(() => jest.useRealTimers());

test("a session ticket is not taken for another process's reply", async () => {
  const child = spawn(process.execPath, ['-e', SERVER, psk.toString('hex')]);
  const port = Number(await once(child.stdout, 'data'));
  child.unref();
  jest.useFakeTimers();
  const winner = await winnerOf(() => {
    const socket = open(port).on('error', () => {});
    socket.write('ask');
    return once(socket, 'data');
  });
  child.kill();
  await once(child, 'close');
  expect(winner).toBe('work');
});

/** Passes within Jest's timeout only if nothing holds the clock. */
function jumpAnHour() {
  jest.useFakeTimers();
  return waitFor(flagAfter(3_600_000), { timeout: 3_600_000, realTimeout: 3_600_000 });
}

test('an idle connection within the process does not hold the clock', async () => {
  const server = createServer({ pskCallback: () => psk }, (socket) => socket.resume());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const client = open((server.address() as AddressInfo).port).resume();
  await new Promise((resolve) => client.write('no reply is due', resolve));
  await realSleep(5);
  const reached = await jumpAnHour();
  client.end();
  await once(server.close(), 'close');
  expect(reached).toBe(true);
});

test('nor does one over a plain stream, which is no pipe to another process', async () => {
  const ends: Duplex[] = [1, 0].map(
    (other) =>
      new Duplex({
        read() {},
        write: (chunk, _, done) =>
          void realTurn()
            .then(() => ends[other]!.push(chunk))
            .then(() => done()),
      }),
  );
  createServer({ pskCallback: () => psk }, (socket) => socket.resume()).emit('connection', ends[0]);
  const client = connect({ socket: ends[1], ...keyed });
  await new Promise((resolve) => client.write('no reply is due', resolve));
  expect(await jumpAnHour().finally(() => client.destroy())).toBe(true);
});

test("another process's reply on a socket that an agent reuses beats a fake timer", async () => {
  const script = `const server = https.createServer({ pskCallback: () => Buffer.from(process.argv[1], 'hex') },
    (_, reply) => setTimeout(() => reply.end(), 50));
    server.listen(0, '127.0.0.1', () => process.stdout.write(String(server.address().port)));`;
  const child = spawn(process.execPath, ['-e', script, psk.toString('hex')]);
  const port = Number(await once(child.stdout, 'data'));
  child.unref();
  const agent = new Agent({ keepAlive: true, ...keyed });
  const isReused = async () => {
    const request = get({ host: '127.0.0.1', port, agent });
    await once((await once(request, 'response'))[0].resume(), 'end');
    return request.reusedSocket;
  };
  await isReused();
  jest.useFakeTimers();
  const winner = await winnerOf(async () => expect(await isReused()).toBe(true));
  agent.destroy();
  child.kill();
  await once(child, 'close');
  expect(winner).toBe('work');
});
