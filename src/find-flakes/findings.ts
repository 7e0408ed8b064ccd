// What the search has found so far, as text and as JSON.
import { relative, sep } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { placeOfError } from '../node/places';
import type { Aside, Flake, FromRunner } from './messages';
import type { PointKind } from './probe/trial';
import { replayCommand } from './replay';

/** An assertion's name, and what it expected and received. */
const MOST_FAILURE_LINES = 4;

const EVENTS: Record<PointKind, string> = {
  set: 'before a timer is set at',
  run: 'before the timer runs that was set at',
  clock: 'before the clock is read at',
  work: 'in the work that starts at',
};

export class Findings {
  files = 0;
  filesDone = 0;
  tests = 0;
  readonly flaky: Flake[] = [];
  private readonly failing: Aside[] = [];
  private readonly unsearched: Aside[] = [];
  private readonly slowFiles: string[] = [];
  private pathPatterns: readonly string[] = [];

  constructor(private readonly jestArguments: readonly string[]) {}

  add(message: FromRunner): void {
    switch (message.kind) {
      case 'start':
        this.files += message.files;
        this.pathPatterns = message.pathPatterns;
        break;
      case 'ran':
        this.tests += message.tests;
        break;
      case 'flaky':
        this.flaky.push(message.flake);
        this.flaky.sort((a, b) => a.stalls.ms - b.stalls.ms || a.file.localeCompare(b.file));
        break;
      case 'more': {
        const { file, project, test } = message.about;
        const isIt = (flake: Flake): boolean =>
          flake.file === file && flake.project === project && flake.test === test;
        for (const flake of this.flaky.filter(isIt)) Object.assign(flake, message.more);
        break;
      }
      case 'failing':
      case 'unsearched':
        this[message.kind].push(message.aside);
        break;
      case 'slow':
        this.slowFiles.push(shorten(message.file));
        break;
      case 'done':
        this.filesDone++;
    }
  }

  asText(maxStall: number): string {
    const section = (title: string, lines: string[]): string[] =>
      lines.length > 0 ? [[title, ...lines].join('\n  ')] : [];
    const lineOf = ({ file, test, reason }: Aside): string =>
      `${titleOf(file, test)}: ${gistOf(reason)[0] ?? ''}`;
    const found =
      this.flaky.length === 1 ? '1 flaky test' : `${this.flaky.length || 'no'} flaky tests`;
    return [
      ...this.flaky.map((flake) => this.describe(flake)),
      ...section('Failed with no stall:', this.failing.map(lineOf)),
      ...section('Could not be searched:', this.unsearched.map(lineOf)),
      ...section(
        "Searched with real stalls, which is slower, as time can't be skipped beside another process or under keepRealTime:",
        this.slowFiles,
      ),
      `Found ${found} among ${this.tests}, in ${this.filesDone} of ${this.files} test files, with stalls of up to ${maxStall} ms.`,
    ].join('\n\n');
  }

  /** Users' programs read this. A key may be added, but none changes. */
  asJson(): string {
    const aside = ({ file, test, reason }: Aside): object => ({
      file: shorten(file),
      test: test ?? null,
      reason: gistOf(reason).join('\n'),
    });
    const flaky = this.flaky.map((flake) => ({
      file: shorten(flake.file),
      test: flake.test,
      stallMs: flake.stalls.ms,
      place: flake.places[0]?.place,
      replay: this.replay(flake),
      failure: gistOf(flake.failure).join('\n'),
      failedAt: failedAt(flake) ?? null,
      sleep: sleepToReplace(flake) ?? null,
      curedBySteadyTime: flake.isCuredBySteadyTime ?? null,
      alsoFails: flake.followers ?? [],
    }));
    const json = {
      flaky,
      failing: this.failing.map(aside),
      unsearched: this.unsearched.map(aside),
    };
    return `${JSON.stringify(json, undefined, 2)}\n`;
  }

  private describe(flake: Flake): string {
    const { file, test, failure, stalls, places, isCuredBySteadyTime, followers = [] } = flake;
    const [line, sleep] = [failedAt(flake), sleepToReplace(flake)];
    const remedies = [
      ...(sleep
        ? [`Replace the sleep at ${sleep} with a wait, such as waitFor around the assertion.`]
        : []),
      ...(isCuredBySteadyTime === undefined
        ? []
        : [`jest-wait-for/steady-time ${isCuredBySteadyTime ? 'cures' : 'does not cure'} it.`]),
    ];
    return [
      `● ${titleOf(file, test)}\n`,
      ...gistOf(failure).map((text) => `  ${text}`),
      ...(line ? [`  at ${line}`] : []),
      '',
      `  Stall:  ${stalls.ms} ms ${places.map(({ kind, place }) => `${EVENTS[kind]} ${place}`).join(', and ')}`,
      `  Replay: ${this.replay(flake)}`,
      ...(remedies.length > 0 ? [`  Remedy: ${remedies.join(' ')}`] : []),
      ...(followers.length > 0 ? ['  What it leaves behind when it fails also fails:'] : []),
      ...followers.map((follower) => `    ${onOneLine(follower)}`),
    ].join('\n');
  }

  private replay(flake: Flake): string {
    return replayCommand(flake, this.jestArguments, this.pathPatterns);
  }
}

function shorten(path: string): string {
  return relative(process.cwd(), path).replaceAll(sep, '/');
}

function titleOf(file: string, test: string | undefined): string {
  return onOneLine([shorten(file), ...(test === undefined ? [] : [test])].join(' › '));
}

function onOneLine(name: string): string {
  return name.replace(/\p{Cc}+/gu, ' ');
}

function gistOf(failure: string): string[] {
  const [message = ''] = stripVTControlCharacters(failure).split(/^\s+at /m);
  const lines = message.replace(/^Error: /, '').split('\n');
  return lines.filter((line) => line.trim()).slice(0, MOST_FAILURE_LINES);
}

function failedAt({ failure }: Flake): string | undefined {
  const place = placeOfError({ stack: stripVTControlCharacters(failure) });
  return place && shorten(place);
}

/** The last in the test file before the assertion. No wait helps a stall before a clock is read. */
function sleepToReplace(flake: Flake): string | undefined {
  if (flake.places.every(({ kind }) => kind === 'clock')) return undefined;
  const lineIn = (place = ''): number => Number(/:(\d+)$/.exec(place)?.[1] ?? Infinity);
  const failure = failedAt(flake);
  const end = failure?.startsWith(`${shorten(flake.file)}:`) ? lineIn(failure) : Infinity;
  const earlier = flake.sleeps.filter((place) => lineIn(place) <= end);
  return earlier.sort((a, b) => lineIn(a) - lineIn(b)).at(-1);
}
