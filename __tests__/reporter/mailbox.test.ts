import { existsSync, rmSync } from 'node:fs';
import type { Findings } from '../../src/reporter/findings';
import { Inbox, MAILBOX_VARIABLE, openOutbox } from '../../src/reporter/mailbox';

const saving = (savedMs: number): Findings => ({
  savedMs,
  closeCalls: [],
  slowTests: [],
  retriedTests: [],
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
    sender: (testPath = 'a.test.js') => openOutbox(folder, testPath),
    close: async () => {
      const { files, problems } = await inbox.close(new Set(['a.test.js']));
      return [...files.map(({ savedMs }) => savedMs), ...problems];
    },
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

test('the folder is gone afterwards, and a late message makes no new one', async () => {
  const { folder, sender, close } = open();
  const send = sender('interrupted.test.js');
  expect(await close()).toEqual([]);
  send(saving(1), true);
  expect(existsSync(folder)).toBe(false);
});

test('if a test has removed the folder, that is the cause given', async () => {
  const { folder, sender, close } = open();
  rmSync(folder, { recursive: true });
  sender()(saving(1), true);
  expect(await close()).toContainEqual(expect.stringContaining('ENOENT'));
});
