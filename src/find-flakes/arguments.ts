// The command line: our own options, and Jest's.
import { mustBe, numberCheck, type WallMs } from '../core';

export const USAGE =
  "Usage: jest-wait-for find-flakes [--maxStall=100] [--outputFile=flakes.json] [Jest's arguments]";

export interface Arguments {
  readonly maxStall: WallMs;
  readonly outputFile: string | undefined;
  readonly jest: readonly string[];
}

const checkStall = numberCheck(
  'a whole number of milliseconds, 1 or more',
  (ms) => Number.isInteger(ms) && ms >= 1,
);

/** Each would keep Jest from running the tests once, through our runner. */
const REFUSED =
  /^--(watch|watch-?all|runner|list-?tests|show-?config|clear-?cache|init)(=(?!false$)|$)/i;

/** Throws an error for the user. */
export function parseArguments([command, ...words]: readonly string[]): Arguments {
  if (command !== 'find-flakes') {
    throw new TypeError(
      command === undefined
        ? 'A command is missing.'
        : mustBe('The command', 'find-flakes', command),
    );
  }
  const stall = takeOption(words, /^--max-?stall/i);
  const output = takeOption(stall.rest, /^--output-?file/i);
  const [maxStall = '100', outputFile] = [stall.values.at(-1), output.values.at(-1)];
  if (outputFile === '') throw new TypeError(mustBe('--outputFile', 'a path', outputFile));
  const refused = output.rest.find((word) => REFUSED.test(word));
  if (refused) throw new TypeError(`find-flakes can't pass ${refused} on to Jest.`);
  return { maxStall: checkStall(maxStall, '--maxStall'), outputFile, jest: output.rest };
}

/** Takes out each `--name=value` and `--name value`. A value that is missing is empty. */
export function takeOption(
  words: readonly string[],
  name: RegExp,
): { values: string[]; rest: string[] } {
  const [values, rest]: [string[], string[]] = [[], []];
  for (let n = 0; n < words.length; n++) {
    const word = words[n] ?? '';
    const tail = name.test(word) ? word.replace(name, '') : undefined;
    if (tail?.startsWith('=')) {
      values.push(tail.slice(1));
    } else if (tail !== '') {
      rest.push(word);
    } else if (words[n + 1]?.startsWith('-') ?? true) {
      values.push('');
    } else {
      n++;
      values.push(words[n] ?? '');
    }
  }
  return { values, rest };
}
