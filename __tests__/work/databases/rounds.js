// A reply that comes in parts must be awaited to its end, round after round.
const { fastForward, waitForIdle } = require('jest-wait-for');
const requests = require('./requests');

const ROUNDS = 100;
const nap = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

async function countRounds(isWrong) {
  let wrong = 0;
  for (let round = 0; round < ROUNDS; round++) if (await isWrong()) wrong++;
  return wrong;
}

module.exports = function testRounds(name) {
  let connection;
  const ask = () => connection.ask();
  beforeAll(async () => void (connection = await requests[name]()));
  afterAll(() => connection.close());
  afterEach(() => jest.useRealTimers());

  test(`waitForIdle is never early for ${name}`, async () => {
    const isEarly = async () => {
      let isDone = false;
      const reply = ask().then(() => (isDone = true));
      await waitForIdle({ timeout: 20_000 });
      const wasEarly = !isDone;
      await reply;
      return wasEarly;
    };
    expect(await countRounds(isEarly)).toBe(0);
  });

  test(`a fake timeout never beats ${name}`, async () => {
    const timesOut = async () => {
      jest.useFakeTimers({ doNotFake: ['nextTick'] });
      let reply;
      const race = () => Promise.race([(reply = ask()), nap(30_000).then(() => 'timeout')]);
      const winner = await fastForward(nap(60_000).then(race), {
        realTimeout: 0,
        timeout: 120_000,
      });
      await fastForward(reply);
      return winner === 'timeout';
    };
    expect(await countRounds(timesOut)).toBe(0);
  });
};
