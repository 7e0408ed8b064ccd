// Without the next line, this passes only on a machine that signs a price within 50 ms.
require('jest-wait-for/steady-time');
const { setTimeout: sleep } = require('node:timers/promises');
const { createPriceCache } = require('./price-cache');

test('a price is looked up again only once it has expired', async () => {
  const lookUp = jest.fn(() => 3);
  const quote = createPriceCache(lookUp);

  quote('tea');
  quote('tea');
  expect(lookUp).toHaveBeenCalledTimes(1);

  await sleep(50);
  quote('tea');
  expect(lookUp).toHaveBeenCalledTimes(2);
});
