const { mkdtemp, rm, writeFile } = require('node:fs/promises');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { waitForIdle } = require('jest-wait-for');
const { createNotifier } = require('./notifier');

let folder;
beforeEach(async () => {
  folder = await mkdtemp(join(tmpdir(), 'notifier-'));
});
afterEach(() => rm(folder, { recursive: true }));

test('mails only those who have not opted out', async () => {
  const optOutFile = join(folder, 'opt-out.txt');
  await writeFile(optOutFile, 'ada\n');
  const mailer = { send: jest.fn() };
  const notifier = createNotifier(optOutFile, mailer);

  notifier.notify('ada');
  notifier.notify('grace');
  // No condition can show that a mail will never come. An idle process can.
  await waitForIdle();

  expect(mailer.send.mock.calls).toEqual([['grace']]);
});
