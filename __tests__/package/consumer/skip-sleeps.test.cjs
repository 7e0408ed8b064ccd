require('jest-wait-for/skip-sleeps');

test('an hour of sleep is skipped', async () => {
  const start = Date.now();
  await new Promise((resolve) => setTimeout(resolve, 3_600_000));
  expect(Date.now() - start).toBeGreaterThanOrEqual(3_600_000);
});
