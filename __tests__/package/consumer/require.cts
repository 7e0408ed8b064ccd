import waitForExpect = require('jest-wait-for');

const options: waitForExpect.WaitOptions = { timeout: waitForExpect.defaults.timeout };
export const waits: Promise<unknown>[] = [
  waitForExpect(() => {}),
  waitForExpect.default(() => {}),
  waitForExpect.waitFor(() => {}, options),
];
