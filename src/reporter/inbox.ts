// The reporter's end of the mailbox.
import { builtin } from '../host/modules';
import type { Findings } from './findings';
import { MAILBOX_VARIABLE, pathIn } from './mailbox';

type Needed<Name extends Parameters<typeof builtin>[0]> = NonNullable<
  ReturnType<typeof builtin<Name>>
>;

const fs = builtin('fs') as Needed<'fs'>;
const path = builtin('path') as Needed<'path'>;
const os = builtin('os') as Needed<'os'>;
const crypto = builtin('crypto') as Needed<'crypto'>;

/** Open from its making until `close`. */
export class Inbox {
  private readonly folder = os.tmpdir();
  private readonly prefix = `jest-wait-for-${crypto.randomUUID()}-`;
  private readonly mailbox = path.join(this.folder, this.prefix);
  /** That of a run whose test has started this one. */
  private readonly outer = process.env[MAILBOX_VARIABLE];

  constructor() {
    process.env[MAILBOX_VARIABLE] = this.mailbox;
  }

  /** Gives nothing if the file did not load the package, or its worker died. */
  take(testPath: string): Findings[] {
    const file = pathIn(this.mailbox, testPath);
    if (!fs.existsSync(file)) return [];
    // So that another project's findings on the same test file start a new one.
    fs.renameSync(file, `${file}-taken`);
    const text = fs.readFileSync(`${file}-taken`, 'utf8');
    fs.rmSync(`${file}-taken`);
    // What follows the last newline is empty, or was cut short.
    return text
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line) as Findings);
  }

  /** Also removes what nobody asked for: that of an interrupted file, or of a Jest that a test ran. */
  close(): void {
    if (this.outer === undefined) delete process.env[MAILBOX_VARIABLE];
    else process.env[MAILBOX_VARIABLE] = this.outer;
    for (const name of fs.readdirSync(this.folder)) {
      if (name.startsWith(this.prefix)) fs.rmSync(path.join(this.folder, name), { force: true });
    }
  }
}
