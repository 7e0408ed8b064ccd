// Runs a command in a pseudo-terminal, as people run Jest. `script` comes with Linux and macOS.
const { spawnSync } = require('node:child_process');

const quote = (word) => `'${word.replaceAll("'", `'\\''`)}'`;

/** The words of a command that runs this one there, and exits as it does. */
exports.inTerminal = (words) =>
  process.platform === 'darwin'
    ? ['script', '-q', '/dev/null', ...words]
    : ['script', '-qec', words.map(quote).join(' '), '/dev/null'];

/** Jest leaves its status display out on CI, and on a terminal that can't move its cursor. */
exports.INTERACTIVE = { CI: 'false', TERM: 'xterm' };

if (require.main === module) {
  const [command, ...args] = exports.inTerminal(process.argv.slice(2));
  const env = { ...process.env, ...exports.INTERACTIVE };
  const { status, error } = spawnSync(command, args, { stdio: ['ignore', 1, 2], env });
  if (error) throw error;
  process.exitCode = status ?? 1;
}
