const { readFile, rm, writeFile } = require('node:fs/promises');
const { join } = require('node:path');

const LIFETIME_MS = 30 * 60_000;

/** Keeps each session in a file, which it removes after half an hour. */
function createSessionStore(folder) {
  return {
    async open(id, user) {
      await writeFile(join(folder, id), user);
      setTimeout(() => rm(join(folder, id)), LIFETIME_MS);
    },
    userOf: (id) => readFile(join(folder, id), 'utf8').catch(() => undefined),
  };
}

module.exports = { createSessionStore };
