// Which callbacks a recorder tells of, and what it lets go.
import { executionAsyncResource } from 'node:async_hooks';
import { channel } from 'node:diagnostics_channel';
import { once } from 'node:events';
import * as http from 'node:http';
import type { AddressInfo } from 'node:net';
import { runInNewContext, runInThisContext } from 'node:vm';
import { Recorder } from '../../src/work/recorder';
import { after } from '../../src/node/wall-time';
import { socketPair } from '../support/helpers';

const ownSleep = (ms: number) => new Promise<void>((done) => after(ms, done));

/** A recorder that remembers, for each resource, the type of the id with which it told of it. */
function record() {
  const told = new Map<object, string>();
  const recorder = new Recorder((id) => told.set(executionAsyncResource(), typeof id));
  return { told, recorder, stop: recorder.start() };
}

test("a timer from before the import is told of only if it is the test file's", async () => {
  const timers = [() => {}, runInThisContext('() => {}')].map((run) => setTimeout(run, 2));
  const { told, stop } = record();
  await ownSleep(2);
  stop();
  expect(timers.map((timer) => told.get(timer))).toEqual(['undefined', undefined]);
});

test("a timer is told of by its id, but not its ticks, nor an earlier test file's", async () => {
  const { told, recorder, stop } = record();
  let tick = {};
  const own = setTimeout(() => process.nextTick(() => (tick = executionAsyncResource())), 2);
  const earlier = setTimeout(
    runInNewContext('() => {}', { [Symbol.for('jest-native-promise')]: Promise }),
    2,
  );
  const pending = recorder.read().map((work) => work.name);
  await ownSleep(2);
  stop();
  expect([own, tick, earlier].map((resource) => told.get(resource))).toEqual([
    'number',
    undefined,
    undefined,
  ]);
  expect(pending).toEqual(['a real timer of 2 ms']);
});

test("a socket's data is told of with no id, as it is no attempt's own", async () => {
  const { told, stop } = record();
  const { client, server, close } = await socketPair();
  client.write('ask');
  await once(server, 'data');
  const type = told.get(Reflect.get(server, '_handle'));
  stop();
  await close();
  expect(type).toBe('undefined');
});

test("a read by an HTTP server's parser is told of", async () => {
  const { told, stop } = record();
  let parser = {};
  const server = http.createServer((_, reply) => {
    parser = executionAsyncResource();
    reply.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  const [reply] = await once(http.get({ host: '127.0.0.1', port, agent: false }), 'response');
  await once(reply.resume(), 'end');
  stop();
  await once(server.close(), 'close');
  expect(told.has(parser)).toBe(true);
});

test('notes of what is over do not pile up while no wait reads them', () => {
  const { recorder, stop } = record();
  for (let n = 0; n < 1000; n++) clearTimeout(setTimeout(() => {}, 50));
  stop();
  expect(Reflect.get(recorder, 'timers').size).toBeLessThan(200);
});

test('a recorder that has stopped no longer hears of fetch', () => {
  const { recorder, stop } = record();
  stop();
  channel('undici:client:beforeConnect').publish({});
  const pending = recorder.read().filter(({ name }) => name === 'a fetch');
  channel('undici:client:connected').publish({});
  expect(pending).toEqual([]);
});
