// The shell command that fails a test again, in plain Jest.
import { join, relative } from 'node:path';
import { takeOption } from './arguments';
import type { Flake } from './messages';
import { STALL_VARIABLE } from './probe/trial';

export const PROBE = join(__dirname, 'find-flakes-probe.js');

/** Jest's options that choose tests or spread them. All the user's others are kept, such as `--config`. */
const CHOOSING_WITH_VALUE =
  /^(-[tw]|--(test-?name-?pattern|test-?path-?patterns?|changed-?since|shard|max-?workers))/i;
const CHOOSING =
  /^(-[ofu]|--(only-?changed|only-?failures|last-?commit|changed-?files-?with-?ancestor|find-?related-?tests|run-?tests-?by-?path|update-?snapshot|coverage|collect-?coverage))(=.*)?$/i;

/** For `-t`. */
export function patternFor(tests: readonly string[]): string {
  const escape = (name: string): string =>
    name
      .replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
      .replace(/\p{Cc}/gu, (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`);
  return tests.map((name) => `^${escape(name)}$`).join('|');
}

/** `given` are the user's arguments for Jest, and `pathPatterns` those of them that name files. */
export function replayCommand(
  flake: Flake,
  given: readonly string[],
  pathPatterns: readonly string[],
): string {
  const kept = takeOption(given, CHOOSING_WITH_VALUE).rest.filter(
    (word) => word !== '--' && !CHOOSING.test(word) && !pathPatterns.includes(word),
  );
  const words = [
    ...['npx', 'jest', '--runTestsByPath', relative(process.cwd(), flake.file)],
    ...['-t', patternFor([flake.test]), '--ci', '--coverage=false', ...kept],
    ...(flake.project ? [`--selectProjects=${flake.project}`] : []),
    ...[...flake.setupFiles, PROBE].map((file) => `--setupFilesAfterEnv=${file}`),
  ];
  const { NODE_OPTIONS } = process.env;
  const variables = Object.entries({
    ...(NODE_OPTIONS && { NODE_OPTIONS }),
    [STALL_VARIABLE]: JSON.stringify(flake.stalls),
  });
  return process.platform === 'win32' ? forCmd(variables, words) : forPosix(variables, words);
}

const PLAIN_WORD = /^[\w@+=:,./-]+$/;

function forPosix(variables: [string, string][], words: string[]): string {
  const quote = (word: string): string =>
    PLAIN_WORD.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
  return [...variables.map(([name, value]) => `${name}=${quote(value)}`), ...words.map(quote)].join(
    ' ',
  );
}

/** A quote inside a word is written as the pattern for one, as only `-t` can have any. */
function forCmd(variables: [string, string][], words: string[]): string {
  const quote = (word: string): string =>
    PLAIN_WORD.test(word) ? word : `"${word.replaceAll('"', '\\x22')}"`;
  const settings = variables.map(([name, value]) => `set ${name}=${value}&& `);
  return settings.join('') + words.map(quote).join(' ');
}
