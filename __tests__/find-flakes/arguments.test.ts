import { parseArguments } from '../../src/find-flakes/arguments';
import type { Flake } from '../../src/find-flakes/messages';
import { patternFor, replayCommand } from '../../src/find-flakes/replay';

const parse = (line: string) => parseArguments(line.split(' ').filter(Boolean));

test.each([
  ['find-flakes', 100, undefined, []],
  ['find-flakes src --maxStall=20 -t a --outputFile a.json', 20, 'a.json', ['src', '-t', 'a']],
  [
    'find-flakes --max-stall 5 --watchman=false --watch=false',
    5,
    undefined,
    ['--watchman=false', '--watch=false'],
  ],
])('%s', (line, maxStall, outputFile, jest) => {
  expect(parse(line)).toEqual({ maxStall, outputFile, jest });
});

test.each([
  ['', 'A command is missing'],
  ['find', 'must be find-flakes, but got "find"'],
  ['find-flakes --maxStall=soon', '--maxStall must be a whole number'],
  ['find-flakes --maxStall=0', '--maxStall must be'],
  ['find-flakes --maxStall', '--maxStall must be'],
  ['find-flakes --outputFile --ci', '--outputFile must be a path'],
  ['find-flakes --watchAll', "can't pass --watchAll"],
])('%j is refused', (line, message) => {
  expect(() => parse(line)).toThrow(message);
});

test('a pattern matches its own name alone, and is one line', () => {
  const name = "a.b (c) [$1]\n|d's\\";
  const pattern = patternFor([name]);
  const matches = [name, `${name}!`, name.replace('.', 'x')].map((each) =>
    RegExp(pattern).test(each),
  );
  expect([matches, pattern.includes('\n')]).toEqual([[true, false, false], false]);
});

test("a replay keeps the user's options, but for those that choose tests", () => {
  const flake = {
    file: 'a.test.js',
    test: 'a',
    stalls: { ms: 1, at: [] },
    setupFiles: [],
  } as unknown as Flake;
  const given = 'src -c my.js -t a --shard=1/2 --changedSince main -o -u --env=jsdom'.split(' ');
  expect(replayCommand(flake, given, ['src'])).toMatch(
    / --coverage=false -c my.js --env=jsdom "?--setup/,
  );
});
