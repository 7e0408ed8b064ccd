const { once } = require('node:events');
const { createServer } = require('node:http');
const { json } = require('node:stream/consumers');
const bcrypt = require('bcrypt');
const { fastForward } = require('jest-wait-for');
const { signUp } = require('./sign-up');

const requests = [];
const server = createServer(async (request, response) => {
  const count = requests.push(await json(request));
  response.writeHead(count < 3 ? 503 : 201).end();
});

beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'));
afterAll(() => server.close().closeAllConnections());

test('signs up at the third try, two fake minutes later', async () => {
  jest.useFakeTimers();
  const url = `http://127.0.0.1:${server.address().port}`;

  // The clock skips the minutes, but waits for the hash and for each reply.
  await fastForward(signUp(url, 'ada', 'secret'));

  expect(requests).toHaveLength(3);
  expect(await bcrypt.compare('secret', requests[2].hash)).toBe(true);
});
