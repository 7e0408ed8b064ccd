// The kernel stamps a file by a coarse clock, so a stamp from around a skip might be from either side.
// No skip is therefore made just after a write, and such a stamp is known to be from after it.
import { builtin, nodeGlobal } from '../../node/modules';
import { apply, listOf } from '../../node/realm';
import { wallNow } from '../../node/wall-time';
import { binding, prototypeIn } from './bindings';
import type { AnyFunction, Replacements } from './replace';

/** The most by which that clock is behind: a tick at 100 Hz, or at the 64 Hz of Windows, and a margin. */
export const FILE_CLOCK_LAG_MS = nodeGlobal.process?.platform === 'win32' ? 17 : 11;

const WRITES = /^(write|copy|cp|mk|rm|rename|(un|sym)?link$|ftruncate|[fl]?(chmod|chown|utimes))/;
const STANDARD_OUTPUTS = listOf<unknown>(1, 2);
const OPENS = /^open/;
/** From Node 26. */
const JOBS = ['WriteFileJob', 'CpDirJob'];

/** Whether a call with these arguments writes. */
type Test = (args: unknown[]) => boolean;

export class FileWrites {
  /** `Infinity` from the start of a write until it is known to have ended. */
  private lastEnd = -Infinity;

  /** Says that no request and no child is pending. */
  haveEnded(): void {
    if (this.lastEnd === Infinity) this.lastEnd = wallNow();
  }

  isRecent(): boolean {
    return wallNow() < this.lastEnd + FILE_CLOCK_LAG_MS;
  }

  follow(replace: Replacements): void {
    const { O_WRONLY = 0, O_RDWR = 0, O_CREAT = 0 } = builtin('fs')?.constants ?? {};
    const follow = (owner: object | undefined, name: string, writes: Test = () => true): void =>
      replace.wrap(owner, name, (original) => this.noting(original, writes));
    const fs = binding('fs');
    for (const name of Object.keys(fs)) {
      if (WRITES.test(name)) follow(fs, name, (args) => !STANDARD_OUTPUTS.includes(args[0]));
      if (OPENS.test(name))
        follow(fs, name, (args) => !!(Number(args[1]) & (O_WRONLY | O_RDWR | O_CREAT)));
    }
    for (const job of JOBS) follow(prototypeIn(fs, job), 'run');
    // A child may write to any file.
    follow(prototypeIn(binding('process_wrap'), 'Process'), 'spawn');
    follow(binding('spawn_sync'), 'spawn');
  }

  private noting(original: AnyFunction, writes: Test): AnyFunction {
    const onWrite = (): void => {
      this.lastEnd = Infinity;
    };
    return function (...args) {
      if (writes(args)) onWrite();
      return apply(original, this, args);
    };
  }
}
