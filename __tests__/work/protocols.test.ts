// Exchanges over HTTP with a server in another process, which stops in the middle of each reply.
import { once } from 'node:events';
import * as http from 'node:http';
import * as http2 from 'node:http2';
import { activity } from '../../src/work/activity';
import { Recorder } from '../../src/work/recorder';
import { realTurn } from '../support/helpers';
import { serverElsewhere } from '../support/other-process';

const HANDLER =
  "({ url }, reply) => url === '/whole' ? reply.end('ok') : url === '/part' && reply.write('part')";
const one = serverElsewhere(`http.createServer(${HANDLER})`);
const two = serverElsewhere(`http2.createServer(${HANDLER})`);

const seen = ({ port }: typeof one, from: Pick<Recorder, 'read'> = activity) =>
  from
    .read()
    .flatMap((work) => (work.kind !== 'timer' && work.name.endsWith(`:${port()}`) ? [work] : []))
    .map((work) => (work.kind === 'known' ? 'known' : work.expecting))
    .join();

test('a request by http is known until its reply is whole, unless it is unref’d', async () => {
  const request = http.get(`${one.url()}/part`, { agent: false }).on('error', () => {});
  await once(request, 'finish');
  const states = [seen(one)];
  await once(request, 'response');
  states.push(seen(one));
  request.socket!.unref();
  states.push(seen(one));
  await once(request.destroy().socket!, 'close');

  const whole = http.get(`${one.url()}/whole`, { agent: new http.Agent({ keepAlive: true }) });
  const [reply] = await once(whole, 'response');
  while (!reply.complete) await realTurn();
  states.push(seen(one));
  await once(whole.destroy().socket!, 'close');
  expect(states).toEqual(['known', 'known', expect.stringMatching(/^(tail|nothing)$/), 'nothing']);
});

test('a fetch is known, also to a recorder that started after its socket had gone idle', async () => {
  await (await fetch(`${one.url()}/whole`)).text();
  for (let turn = 0; turn < 3; turn++) await realTurn();
  const late = new Recorder(() => {});
  const stop = late.start();
  const states = [seen(one, late)];
  const reply = await fetch(`${one.url()}/part`);
  states.push(seen(one, late), seen(one));
  stop();
  await reply.body!.cancel();
  expect(states).toEqual(['', 'known', 'known']);
});

test('an HTTP/2 stream is known, but for while its data lies unread', async () => {
  const session = http2.connect(two.url());
  await once(session, 'localSettings');
  const states = [seen(two)];
  const stream = session.request({ ':path': '/part' });
  states.push(seen(two));
  while (stream.readableLength === 0) await realTurn();
  states.push(seen(two));
  const onReadable = () => {};
  stream.on('readable', onReadable);
  states.push(seen(two));
  stream.off('readable', onReadable);
  await realTurn();
  stream.resume();
  states.push(seen(two));
  session.settings({});
  const frames = activity.read().filter(({ name }) => name === 'an HTTP/2 control frame');
  session.destroy();
  expect(states).toEqual(['nothing', 'known', 'nothing', 'known', 'known']);
  expect(frames).toMatchObject([{ kind: 'guessed', expecting: 'more' }]);
});
