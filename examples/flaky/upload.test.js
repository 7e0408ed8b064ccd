// Both pass on a quiet machine. `npm run example:flakes` shows which will fail on a busy one.
const { setTimeout: sleep } = require('node:timers/promises');
const { waitFor } = require('jest-wait-for');

async function upload(parts, onDone) {
  for (let part = 0; part < parts; part++) await sleep(20);
  onDone();
}

test('an upload is done after a sleep', async () => {
  const onDone = jest.fn();
  upload(2, onDone);
  await sleep(100);
  expect(onDone).toHaveBeenCalled();
});

test('an upload is done after a wait', async () => {
  const onDone = jest.fn();
  upload(2, onDone);
  await waitFor(() => expect(onDone).toHaveBeenCalled());
});
