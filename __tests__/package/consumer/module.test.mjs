import { jest } from '@jest/globals';
import { waitFor } from 'jest-wait-for';
import { sleep } from 'jest-wait-for/polling';
import waitForExpect from 'wait-for-expect';

test.each([waitFor, waitForExpect])('native ESM (%#)', async (wait) => {
  jest.useFakeTimers();
  const ring = jest.fn();
  sleep(3000).then(ring);
  await wait(() => expect(ring).toHaveBeenCalled());
});
