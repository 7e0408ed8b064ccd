import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { stat } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { waitFor } from '../../src';
import { realIoInFlight } from '../../src/jest/clock/real-io';
import { realSleep, socketPair } from '../support/helpers';

beforeEach(() => waitFor(() => !realIoInFlight()));

test("a listener, a timer and the process's own pipes are not I/O in flight", async () => {
  const listener = createServer().listen(join(tmpdir(), `listener-${process.pid}.sock`));
  await once(listener, 'listening');
  const isInFlight = realIoInFlight();
  listener.close();
  expect(isInFlight).toBe(false);
});

test('a file request is', async () => {
  const request = stat(__filename);
  expect(realIoInFlight()).toBe(true);
  await request;
});

test.each([
  ['loopback', undefined],
  ['Unix', join(tmpdir(), `pair-${process.pid}.sock`)],
])('a connected %s socket is', async (_, path) => {
  const { close } = await socketPair(path);
  // By then the request to connect, which counts too, has gone.
  await realSleep(5);
  const isInFlight = realIoInFlight();
  await close();
  expect(isInFlight).toBe(true);
});

test('a child process is', async () => {
  const child = spawn(process.execPath, ['-e', ''], { stdio: 'ignore' });
  expect(realIoInFlight()).toBe(true);
  await once(child, 'close');
});
