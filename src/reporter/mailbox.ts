// How findings get from a worker to the reporter: in a temporary file, which has a name only from the
// end of a test file until Jest reports its result. Whatever rides on that result shows in `--json`.
import { builtin } from '../host/modules';
import type { Findings } from './findings';

/** Holds the start of each file's path. Workers inherit it. */
export const MAILBOX_VARIABLE = 'JEST_WAIT_FOR_REPORT';

/** One line of such a file. It replaces any earlier one of its sender. */
export interface Message {
  /** Several projects may run the same test file. */
  readonly sender: string;
  readonly findings: Findings;
  readonly isFinal: boolean;
}

export type Send = (findings: Findings, isFinal: boolean) => void;

/** A project may have another release than the reporter's, so a new `Message` takes a new ending. */
export function pathIn(mailbox: string, testPath: string): string {
  const hash = builtin('crypto')?.createHash('sha256').update(testPath).digest('hex');
  return `${mailbox}${hash}.jsonl`;
}

/** Takes what it needs of `fs` now, as a test may leave that mocked. */
export function prepareSending(mailbox: string, testPath: string): Send {
  const path = pathIn(mailbox, testPath);
  const sender = String(builtin('crypto')?.randomUUID());
  const { openSync, writeSync, closeSync } = builtin('fs') ?? {};
  const { stringify } = JSON;
  // It stays open until the final message, which so makes no new file once the run is over.
  let file: number | undefined;
  return (findings, isFinal) => {
    file ??= openSync?.(path, 'a', 0o600);
    if (file === undefined) return;
    const message: Message = { sender, findings, isFinal };
    try {
      writeSync?.(file, `${stringify(message)}\n`);
    } finally {
      if (isFinal) closeSync?.(file);
    }
  };
}
