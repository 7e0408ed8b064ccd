const bcrypt = require('bcrypt');

/** Hashes the password, and sends the account to `url`. Tries again in a minute if that is busy. */
async function signUp(url, name, password) {
  const body = JSON.stringify({ name, hash: await bcrypt.hash(password, 10) });
  for (;;) {
    const controller = new AbortController();
    const timer = setTimeout(() => controller.abort(), 3000);
    const response = await fetch(url, { method: 'POST', body, signal: controller.signal });
    clearTimeout(timer);
    if (response.ok) return;
    await new Promise((resolve) => setTimeout(resolve, 60_000));
  }
}

module.exports = { signUp };
