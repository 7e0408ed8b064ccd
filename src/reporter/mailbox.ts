// How findings get from a test file to the reporter: through one temporary folder, with a file for each
// sender. Jest has no channel for that which `--json` does not show.
import { builtin } from '../node/modules';
import type { Findings } from './findings';

/** Holds the folder's path. Workers inherit it. */
export const MAILBOX_VARIABLE = 'JEST_WAIT_FOR_REPORT';

/** A project may have another release than the reporter's, so a new `Message` takes a new ending. */
const ENDING = '.findings';
/** Together they outlast the grace that a file's leaks get. A worker that has died sends no final message. */
const LOOKS = 100;
const PAUSE_MS = 10;

/** One line of a sender's file. It replaces the line before. */
interface Message {
  readonly testPath: string;
  readonly findings: Findings;
  readonly isFinal: boolean;
}

export type Send = (findings: Findings, isFinal: boolean) => void;

// Both ends run in Node alone.
const fs = builtin('fs') as typeof import('node:fs');

/** Takes what it needs of `fs` now, as a test may leave that mocked. */
export function prepareSending(mailbox: string, testPath: string): Send {
  const path = `${mailbox}${builtin('crypto')?.randomUUID()}${ENDING}`;
  const { openSync, writeSync, closeSync } = fs;
  const { stringify } = JSON;
  // It stays open until the final message, which may come when the folder is gone.
  let file: number | undefined;
  return (findings, isFinal) => {
    file ??= openSync(path, 'a');
    const message: Message = { testPath, findings, isFinal };
    writeSync(file, `${stringify(message)}\n`);
    if (isFinal) closeSync(file);
  };
}

/** The reporter's end. It is open from its making until `close`. */
export class Inbox {
  private readonly folder = `${fs.mkdtempSync(`${builtin('os')?.tmpdir()}/jest-wait-for-`)}/`;
  /** That of a run whose test has started this one. */
  private readonly outer = process.env[MAILBOX_VARIABLE];

  constructor() {
    process.env[MAILBOX_VARIABLE] = this.folder;
  }

  /** Leaves out the files that Jest has not reported: interrupted ones, and those of a Jest that a test ran. */
  async close(testPaths: ReadonlySet<string>): Promise<Findings[]> {
    if (this.outer === undefined) delete process.env[MAILBOX_VARIABLE];
    else process.env[MAILBOX_VARIABLE] = this.outer;
    const read = (): Message[] => this.read().filter(({ testPath }) => testPaths.has(testPath));
    let messages = read();
    for (let look = 0; look < LOOKS && messages.some(({ isFinal }) => !isFinal); look++) {
      await builtin('timers/promises')?.setTimeout(PAUSE_MS);
      messages = read();
    }
    fs.rmSync(this.folder, { recursive: true, force: true });
    return messages.map(({ findings }) => findings);
  }

  private read(): Message[] {
    const names = fs.readdirSync(this.folder).filter((name) => name.endsWith(ENDING));
    return names.flatMap((name) => {
      // What follows the last newline is empty, or is still being written.
      const line = fs
        .readFileSync(this.folder + name, 'utf8')
        .split('\n')
        .at(-2);
      return line ? (JSON.parse(line) as Message) : [];
    });
  }
}
