const { waitFor } = require('jest-wait-for');
const { sleep } = require('jest-wait-for/polling');
const waitForExpect = require('wait-for-expect');

test.each([waitFor, waitForExpect, waitForExpect.default, require('wait-for-expect/lib')])(
  'CommonJS (%#)',
  async (wait) => {
    jest.useFakeTimers();
    const ring = jest.fn();
    sleep(3000).then(ring);
    await wait(() => expect(ring).toHaveBeenCalled());
  },
);
