// Jest can't fake AbortSignal.timeout. Without the next line, this takes 50 seconds.
require('jest-wait-for/skip-sleeps');
const { once } = require('node:events');
const { createServer } = require('node:http');
const { forecast } = require('./weather');

// It replies after as many seconds as the path says.
const server = createServer((request, response) => {
  const timer = setTimeout(() => response.end('sunny'), request.url.slice(1) * 1000);
  response.on('close', () => clearTimeout(timer));
});
const urlFor = (seconds) => `http://127.0.0.1:${server.address().port}/${seconds}`;

beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'));
afterAll(() => {
  server.close().closeAllConnections();
  return once(server, 'close');
});

test('a reply after 20 seconds is used', async () => {
  expect(await forecast(urlFor(20), 'rainy')).toBe('sunny');
});

test('a request that would take 40 is ended by its signal', async () => {
  expect(await forecast(urlFor(40), 'rainy')).toBe('rainy');
});
