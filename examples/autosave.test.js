const { consistently, waitFor } = require('jest-wait-for');
const { createAutosave } = require('./autosave');

jest.useFakeTimers();

test('saves the latest text once typing has paused', async () => {
  const save = jest.fn();
  const type = createAutosave(save);
  type('Dear');
  type('Dear Ada');

  await waitFor(() => expect(save).toHaveBeenCalledWith('Dear Ada'));

  expect(save).toHaveBeenCalledTimes(1);
});

test('does not save during a short pause', async () => {
  const save = jest.fn();
  createAutosave(save)('Dear');

  await consistently(() => expect(save).not.toHaveBeenCalled(), { duration: 100 });
});
