// How findings get from a test file to the reporter: through one temporary folder, with a file for each
// sender. Jest has no channel for that which `--json` does not show.
import { builtin } from '../node/modules';
import type { Findings } from './findings';

/** Holds the folder's path. Workers inherit it. */
export const MAILBOX_VARIABLE = 'JEST_WAIT_FOR_REPORT';

/** A project may have another release than the reporter's, so a new `Message` takes a new ending. */
const ENDING = '.findings';
/** Between two readings, while a file in this process is still being followed up. */
const PAUSE_MS = 10;
/** That takes up to about five seconds. */
const LONGEST_WAIT_MS = 10_000;

/** One line of a sender's file. It replaces the line before. */
interface Message {
  readonly testPath: string;
  readonly thread: string;
  /** Unset until the test file has ended. */
  readonly findings?: Findings;
  readonly isFinal: boolean;
}

export type Send = (findings: Findings, isFinal: boolean) => void;

export interface Mail {
  readonly files: Findings[];
  /** Why some could not be collected. */
  readonly problems: string[];
}

// Both ends run in Node alone.
const fs = builtin('fs') as typeof import('node:fs');

function thisThread(): string {
  return `${process.pid} ${builtin('worker_threads')?.threadId}`;
}

/** Its first line says that findings are to come. It never throws: the reporter finds them missing. */
export function openOutbox(mailbox: string, testPath: string): Send {
  // Taken now, as a test may leave them mocked.
  const { openSync, writeSync, closeSync } = fs;
  const { stringify } = JSON;
  const thread = thisThread();
  const file = attempt(() =>
    openSync(`${mailbox}${builtin('crypto')?.randomUUID()}${ENDING}`, 'a'),
  );
  let latest: string | undefined;
  const send = (findings: Findings | undefined, isFinal: boolean): void => {
    const line = `${stringify({ testPath, thread, findings, isFinal } satisfies Message)}\n`;
    if (file === undefined || line === latest) return;
    latest = line;
    attempt(() => writeSync(file, line));
    if (isFinal) attempt(() => closeSync(file));
  };
  send(undefined, false);
  return send;
}

function attempt<T>(run: () => T, onError?: (error: unknown) => void): T | undefined {
  try {
    return run();
  } catch (error) {
    onError?.(error);
    return undefined;
  }
}

/** The reporter's end. It is open from its making until `close`. */
export class Inbox {
  private readonly problems = new Set<string>();
  private readonly folder = this.orNote(
    () => `${fs.mkdtempSync(`${builtin('os')?.tmpdir()}/jest-wait-for-`)}/`,
  );
  /** That of a run whose test has started this one. */
  private readonly outer = process.env[MAILBOX_VARIABLE];

  constructor() {
    setVariable(this.folder);
  }

  /** Leaves out the files that Jest has not reported: interrupted ones, and those of a Jest that a test ran. */
  async close(testPaths: ReadonlySet<string>): Promise<Mail> {
    setVariable(this.outer);
    const { folder } = this;
    if (!folder) return { files: [], problems: [...this.problems] };
    const read = (): Message[] =>
      (this.orNote(() => readMessages(folder)) ?? []).filter(({ testPath }) =>
        testPaths.has(testPath),
      );
    // Jest has ended its workers by now.
    const isAwaited = ({ isFinal, thread }: Message): boolean =>
      !isFinal && thread === thisThread();
    let messages = read();
    for (let waited = 0; waited < LONGEST_WAIT_MS && messages.some(isAwaited); waited += PAUSE_MS) {
      await builtin('timers/promises')?.setTimeout(PAUSE_MS);
      messages = read();
    }
    // If the folder takes no file from here, a test file may have found it so too.
    this.orNote(() => fs.writeFileSync(`${folder}probe`, 'probe'));
    attempt(() => fs.rmSync(folder, { recursive: true, force: true }));
    const silent = messages.filter(({ findings }) => !findings);
    return {
      files: messages.flatMap(({ findings }) => findings ?? []),
      problems: [
        ...this.problems,
        ...silent.map(
          ({ testPath }) => `${testPath} sent none. Its worker died, or it left fs mocked`,
        ),
      ],
    };
  }

  private orNote<T>(run: () => T): T | undefined {
    return attempt(run, (error) => this.problems.add((error as Error).message));
  }
}

function setVariable(value: string | undefined): void {
  if (value === undefined) delete process.env[MAILBOX_VARIABLE];
  else process.env[MAILBOX_VARIABLE] = value;
}

function readMessages(folder: string): Message[] {
  const names = fs.readdirSync(folder).filter((name) => name.endsWith(ENDING));
  return names.flatMap((name) => {
    // What follows the last newline is empty, or is still being written.
    const line = fs
      .readFileSync(folder + name, 'utf8')
      .split('\n')
      .at(-2);
    return line ? (JSON.parse(line) as Message) : [];
  });
}
