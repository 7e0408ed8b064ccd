import waitForExpect, { eventually, waitFor } from 'jest-wait-for';
import aliased from 'wait-for-expect';

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- how @types/jest is extended
  namespace jest {
    interface Matchers<R> {
      toBeAtLeast(low: number): R;
    }
  }
}

expect.extend({ toBeAtLeast: (value, low) => ({ pass: value >= low, message: () => 'too low' }) });

test('ts-jest', async () => {
  const count: number = await waitFor(({ attempt }) => attempt > 1 && attempt);
  const custom: Promise<void> = eventually(({ attempt }) => attempt).toBeAtLeast(3);
  await custom;
  // @ts-expect-error no such matcher
  await expect(eventually(() => 1).toBee(1)).rejects.toThrow('not a matcher');
  await waitForExpect(() => expect(count).toBe(2));
  expect(aliased.defaults).toBe(waitForExpect.defaults);
});
