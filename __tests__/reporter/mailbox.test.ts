import { existsSync } from 'node:fs';
import type { Findings } from '../../src/reporter/findings';
import { Inbox, MAILBOX_VARIABLE, prepareSending } from '../../src/reporter/mailbox';

const saving = (savedMs: number): Findings => ({
  savedMs,
  closeCalls: [],
  sleepers: [],
  skippedPast: [],
  givenTime: [],
  leaks: [],
});

function open() {
  const inbox = new Inbox();
  const folder = process.env[MAILBOX_VARIABLE]!;
  return {
    folder,
    sender: (testPath = 'a.test.js') => prepareSending(folder, testPath),
    close: async () => (await inbox.close(new Set(['a.test.js']))).map(({ savedMs }) => savedMs),
  };
}

test('a final message is awaited, and replaces the first', async () => {
  const { sender, close } = open();
  const send = sender();
  send(saving(1), false);
  const closing = close();
  send(saving(2), true);
  expect(await closing).toEqual([2]);
});

test('projects that run the same test file are kept apart, and a file of another run is left out', async () => {
  const { sender, close } = open();
  sender()(saving(1), true);
  sender()(saving(2), true);
  sender('other.test.js')(saving(3), true);
  expect((await close()).sort()).toEqual([1, 2]);
});

test('the first message stands if the final one is too late, which then leaves no file', async () => {
  const { folder, sender, close } = open();
  const send = sender();
  send(saving(1), false);
  expect(await close()).toEqual([1]);
  send(saving(2), true);
  expect(existsSync(folder)).toBe(false);
});
