// What a connection is expecting, from its byte counts alone, on an injected clock.
import { Traffic } from '../../src/work/sockets/traffic';

let time = 0;
jest.spyOn(require('../../src/node/wall-time'), 'wallNow').mockImplementation(() => time);

/** Plays writes, reads, pauses in ms, and attempts in brackets. */
function play(script: string) {
  const traffic = new Traffic();
  const counts = { bytesRead: 0, bytesWritten: 0 };
  let endAttempt = () => {};
  for (const event of script.split(' ').filter(Boolean)) {
    if (event === 'write') counts.bytesWritten++;
    else if (event === 'read') counts.bytesRead++;
    else if (event === 'forget') traffic.forget();
    else if (event === '[') endAttempt = traffic.beginAttempt();
    else if (event === ']') endAttempt();
    else time += Number(event);
    traffic.count(counts);
  }
  return `${traffic.expecting()} ${traffic.silence.length()}`;
}

test.each([
  ['just opened', '30', 'tail 30'],
  ['a request', '500 write 30', 'reply 30'],
  ['its reply', 'write 500 read 30', 'tail 30'],
  ['a reply in parts', 'write 500 read 60 read 39 read', 'tail 0'],
  ['parts that go on', 'write read 60 read 40 read', 'more 0'],
  ['a push', '500 read 30', 'more 30'],
  ['a request after that', 'read write', 'reply 0'],
  ['and its reply', 'read write 500 read', 'tail 0'],
  ['a request from before the import', 'write forget 30', 'nothing 30'],
  ["an attempt's own reply", '100 [ write 5 read ]', 'nothing 0'],
  ['the next one', '100 [ write read ] [ write read ]', 'nothing 0'],
  ['one in the tail of another reply', 'write read 94 [ write 5 read ]', 'tail 99'],
  ["one behind the program's request", '500 write [ write read ]', 'tail 0'],
  ['a part that comes during an attempt', 'write read 90 [ 5 read ]', 'tail 0'],
  ['a request that an attempt leaves behind', '500 [ write ]', 'reply 0'],
  ['a stream that an attempt starts', '500 [ write read 100 read ]', 'more 0'],
])('%s', (_, script, expected) => {
  expect(play(script)).toBe(expected);
});
