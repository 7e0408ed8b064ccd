import { get } from 'node:http';
import { text } from 'node:stream/consumers';
import nock from 'nock';
import { winnerOf } from '../../support/helpers';

// Nothing listens here, and no request leaves the process.
const ORIGIN = 'http://127.0.0.1:1';

beforeAll(() => nock.disableNetConnect());
afterEach(() => jest.useRealTimers());
afterAll(() => nock.restore());

describe.each([false, true])('legacy timers: %s', (legacyFakeTimers) => {
  test.each([
    ['fetch', async () => (await fetch(ORIGIN)).text()],
    ['http', () => new Promise((resolve) => get(ORIGIN, (reply) => resolve(text(reply))))],
  ])('a delayed reply to %s beats a fake timer', async (_, request) => {
    jest.useFakeTimers({ legacyFakeTimers });
    nock(ORIGIN).get('/').delay(40).reply(200, 'row');
    expect(await winnerOf(async () => expect(await request()).toBe('row'))).toBe('work');
  });
});
