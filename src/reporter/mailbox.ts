// How findings get from a worker to the reporter: in a temporary file, which is there only from the
// end of a test file until Jest reports its result. Whatever rides on that result shows in `--json`.
import { builtin } from '../host/modules';
import type { Findings } from './findings';

/** Holds the start of each file's path. Workers inherit it. */
export const MAILBOX_VARIABLE = 'JEST_WAIT_FOR_REPORT';

export function pathIn(mailbox: string, testPath: string): string {
  return `${mailbox}${builtin('crypto')?.createHash('sha256').update(testPath).digest('hex')}`;
}

/** Takes what it needs of `fs` now, as a test may leave that mocked. */
export function prepareSending(mailbox: string, testPath: string): (findings: Findings) => void {
  const path = pathIn(mailbox, testPath);
  const { openSync, writeSync, closeSync } = builtin('fs') ?? {};
  return (findings) => {
    // Several projects may run the same test file.
    const file = openSync?.(path, 'a', 0o600);
    if (file === undefined) return;
    try {
      writeSync?.(file, `${JSON.stringify(findings)}\n`);
    } finally {
      closeSync?.(file);
    }
  };
}
