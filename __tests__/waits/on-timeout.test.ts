import { eventually, waitFor, waitForExpect, waitUntil, type WaitOptions } from '../../src';
import { failWith, nap, rejectionOf } from '../support/helpers';

describe.each<[string, (options: WaitOptions) => Promise<unknown>]>([
  ['waitFor', (options) => waitFor(() => false, options)],
  ['waitUntil', (options) => waitUntil(() => null, options)],
  ['eventually', (options) => eventually(() => 1, options).toBe(2)],
  ['waitForExpect', (options) => waitForExpect(() => expect(1).toBe(2), options)],
])('%s', (_, fail) => {
  test.each([{ timeout: 5 }, { maxAttempts: 2 }])('tells onTimeout once, at %j', async (limit) => {
    const onTimeout = jest.fn(() => 'ignored');
    const error = await rejectionOf(fail({ ...limit, onTimeout }));
    expect(onTimeout.mock.calls).toEqual([[error]]);
    expect(error.stack).toContain('Waited');
  });

  test('rejects with the error that an async one returns, and adds the report', async () => {
    const other = new Error('with a dump');
    expect(
      await rejectionOf(fail({ timeout: 0, onTimeout: () => nap(10).then(() => other) })),
    ).toBe(other);
    expect(other.stack).toContain('Waited');
  });
});

test('what it throws is the rejection', async () => {
  const error = new Error('no dump');
  expect(await rejectionOf(waitFor(() => false, { timeout: 0, onTimeout: failWith(error) }))).toBe(
    error,
  );
});

test('it does not run on a pass, an abort or an error that is not retried', async () => {
  const onTimeout = jest.fn();
  await waitFor(() => true, { onTimeout });
  await rejectionOf(waitFor(() => false, { onTimeout, signal: AbortSignal.timeout(5) }));
  await rejectionOf(waitUntil(failWith(new Error('final')), { onTimeout }));
  expect(onTimeout).not.toHaveBeenCalled();
});
