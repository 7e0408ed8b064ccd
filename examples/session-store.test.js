// Written for real timers. Without the next line it takes 31 minutes.
require('jest-wait-for/skip-sleeps');
const { mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { createSessionStore } = require('./session-store');

const MINUTE = 60_000;
const folder = mkdtempSync(join(tmpdir(), 'sessions-'));
afterAll(() => rmSync(folder, { recursive: true }));

test('a session ends after half an hour', async () => {
  const store = createSessionStore(folder);
  await store.open('one', 'Ada');

  await sleep(29 * MINUTE);
  expect(await store.userOf('one')).toBe('Ada');

  await sleep(2 * MINUTE);
  expect(await store.userOf('one')).toBeUndefined();
});
