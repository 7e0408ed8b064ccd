import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { connect, createServer } from 'node:tls';
import { waitFor } from '../../src';
import { flagAfter, realSleep, winnerOf } from '../support/helpers';

// A shared key, which needs no certificate.
const psk = randomBytes(32);
const open = (port: number) =>
  connect({
    port,
    host: '127.0.0.1',
    pskCallback: () => ({ psk, identity: 'test' }),
    checkServerIdentity: () => undefined,
  });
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

test('an idle connection within the process does not hold the clock', async () => {
  const server = createServer({ pskCallback: () => psk }, (socket) => socket.resume());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const client = open((server.address() as AddressInfo).port).resume();
  await new Promise((resolve) => client.write('no reply is due', resolve));
  await realSleep(5);
  jest.useFakeTimers();
  const reached = await waitFor(flagAfter(3_600_000), {
    timeout: 3_600_000,
    realTimeout: 3_600_000,
  });
  client.end();
  await once(server.close(), 'close');
  expect(reached).toBe(true);
});
