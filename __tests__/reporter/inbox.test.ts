import { readdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { Findings } from '../../src/reporter/findings';
import { Inbox } from '../../src/reporter/inbox';
import { MAILBOX_VARIABLE, prepareSending } from '../../src/reporter/mailbox';

const saving = (savedMs: number): Findings => ({
  savedMs,
  closeCalls: [],
  sleepers: [],
  skippedPast: [],
  leaks: [],
});

function open() {
  const inbox = new Inbox();
  const mailbox = process.env[MAILBOX_VARIABLE]!;
  const files = () =>
    readdirSync(dirname(mailbox)).filter((name) => name.startsWith(basename(mailbox)));
  return { inbox, files, sender: () => prepareSending(mailbox, 'a.test.js') };
}

test('a final message replaces the first, though its file was removed in between', async () => {
  const { inbox, files, sender } = open();
  const send = sender();
  send(saving(1), false);
  expect(files()).toHaveLength(1);
  inbox.take('a.test.js');
  expect(files()).toEqual([]);
  const closing = inbox.close();
  send(saving(2), true);
  expect(await closing).toEqual([saving(2)]);
});

test('projects that run the same test file at once are kept apart', async () => {
  const { inbox, sender } = open();
  const [first, second, third] = [sender(), sender(), sender()];
  first(saving(1), false);
  second(saving(2), true);
  inbox.take('a.test.js');
  third(saving(3), true);
  first(saving(4), true);
  inbox.take('a.test.js');
  expect(await inbox.close()).toEqual([4, 2, 3].map(saving));
});

test('the first message stands if the final one is too late, which then leaves no file', async () => {
  const { inbox, files, sender } = open();
  const send = sender();
  send(saving(1), false);
  inbox.take('a.test.js');
  expect(await inbox.close()).toEqual([saving(1)]);
  send(saving(2), true);
  expect(files()).toEqual([]);
}, 30_000);
