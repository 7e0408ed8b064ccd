// What restarts the silence of each kind of work, on an injected clock.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { close } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { createGzip } from 'node:zlib';
import { activity } from '../../src/work/activity';
import { discountStall, Silence } from '../../src/work/resources/silence';
import { realTurn } from '../support/helpers';
import { node, testOnPosix } from '../support/programs';

let time = 0;
jest.spyOn(require('../../src/node/wall-time'), 'wallNow').mockImplementation(() => time);

const silences = (name: string) =>
  activity
    .read()
    .flatMap((work) => (work.kind !== 'timer' && work.name === name ? [work.silentFor] : []));
const after = (ms: number, name: string) => ((time += ms), silences(name));

test('a stall is no silence, also where there was traffic at its end', () => {
  const [older, newer] = [new Silence(), new Silence()];
  time += 500;
  newer.restart();
  discountStall(480);
  const lengths = [older.length(), newer.length()];
  time += 7;
  expect([...lengths, newer.length()]).toEqual([20, 0, 7]);
});

testOnPosix('a child: the end of each of its outputs', async () => {
  const script = "let fd = 0; process.stdin.on('data', () => fs.closeSync(++fd))";
  const child = spawn(...node(script));
  const seen = [after(10, 'a child process')];
  for (const output of [child.stdout, child.stderr]) {
    child.stdin.write('\n');
    await once(output.resume(), 'end');
    seen.push(after(10, 'a child process'), after(10, 'a child process'));
  }
  child.stdin.end();
  await once(child, 'close');
  expect(seen).toEqual([[10], [0], [10], [0], [10]]);
});

test('a zlib stream: each chunk, and not the time in between', async () => {
  const stream = createGzip();
  const seen = [];
  for (let chunk = 0; chunk < 2; chunk++) {
    const written = new Promise((done) => stream.write('text', done));
    seen.push(after(10, 'a zlib request'), after(10, 'a zlib request'));
    await written;
  }
  stream.destroy();
  expect(seen).toEqual([[0], [10], [0], [10]]);
});

test('a port: each message, and ports that came in one message are no channel', async () => {
  const script = `const { workerData, parentPort, MessageChannel } = require('worker_threads');
    const [a, b] = [new MessageChannel(), new MessageChannel()];
    a.port2.on('message', () => a.port2.postMessage(0));
    b.port2.ref();
    workerData.postMessage([a.port1, b.port1], [a.port1, b.port1]);
    parentPort.postMessage('sent');`;
  const { port1, port2 } = new MessageChannel();
  const worker = new Worker(script, { eval: true, workerData: port2, transferList: [port2] });
  await once(worker, 'message');
  worker.unref();
  const [port] = receiveMessageOnPort(port1)!.message;
  port.on('message', () => {});
  const seen = [after(10, 'a worker thread'), after(10, 'a worker thread')];
  port.postMessage(0);
  await once(port, 'message');
  seen.push(after(10, 'a worker thread'));
  await worker.terminate();
  expect(seen).toEqual([[0], [10], [0]]);
});

test('a file request that was never sent is found out once it is slow', async () => {
  const v8 = require('node:v8');
  const setFlags = jest.spyOn(v8, 'setFlagsFromString');
  const turns = async () => {
    for (let turn = 0; turn < 3; turn++) await realTurn();
  };
  const flags = [];
  for (let round = 0; round < 2; round++) {
    expect(() => close(-1, () => {})).toThrow('fd');
    after(50, 'a file request');
    await turns();
    flags.push(setFlags.mock.calls.length);
    expect(() => close(-1, () => {})).toThrow('fd');
    after(51, 'a file request');
    await turns();
    expect(silences('a file request')).toEqual([]);
  }
  setFlags.mockRestore();
  expect([flags, runInNewContext('typeof gc')]).toEqual([[0, 2], 'undefined']);
});
