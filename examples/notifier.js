const { readFile } = require('node:fs/promises');

/** Mails a user in the background, unless they are listed in `optOutFile`. */
function createNotifier(optOutFile, mailer) {
  async function mail(user) {
    const optedOut = (await readFile(optOutFile, 'utf8')).split('\n');
    if (!optedOut.includes(user)) await mailer.send(user);
  }
  return { notify: (user) => void mail(user).catch(console.error) };
}

module.exports = { createNotifier };
