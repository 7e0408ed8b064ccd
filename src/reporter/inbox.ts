// The reporter's end of the mailbox.
import { builtin } from '../host/modules';
import type { Findings } from './findings';
import { MAILBOX_VARIABLE, pathIn, type Message } from './mailbox';

type Needed<Name extends Parameters<typeof builtin>[0]> = NonNullable<
  ReturnType<typeof builtin<Name>>
>;

const fs = builtin('fs') as Needed<'fs'>;
const path = builtin('path') as Needed<'path'>;
const os = builtin('os') as Needed<'os'>;
const crypto = builtin('crypto') as Needed<'crypto'>;
const timers = builtin('timers/promises') as Needed<'timers/promises'>;

/** Together they outlast any grace. A worker that has died sends no final message. */
const LOOKS = 100;
const PAUSE_MS = 10;

/** Open from its making until `close`. */
export class Inbox {
  private readonly folder = os.tmpdir();
  private readonly prefix = `jest-wait-for-${crypto.randomUUID()}-`;
  private readonly mailbox = path.join(this.folder, this.prefix);
  /** That of a run whose test has started this one. */
  private readonly outer = process.env[MAILBOX_VARIABLE];
  /** The latest of each sender. */
  private readonly findings = new Map<string, Findings>();
  /** The descriptors of the files in which a final message has yet to come. */
  private readonly unfinished = new Set<number>();

  constructor() {
    process.env[MAILBOX_VARIABLE] = this.mailbox;
  }

  /** There is nothing to take if the file did not load the package, or its worker died. */
  take(testPath: string): void {
    const name = pathIn(this.mailbox, testPath);
    if (fs.existsSync(name)) {
      // So that another project's findings on the same test file start a new one.
      const taken = `${name}-${crypto.randomUUID()}`;
      fs.renameSync(name, taken);
      this.unfinished.add(fs.openSync(taken, 'r'));
      fs.rmSync(taken);
    }
    this.readUnfinished();
  }

  /** Also removes what nobody asked for: that of an interrupted file, or of a Jest that a test ran. */
  async close(): Promise<Findings[]> {
    if (this.outer === undefined) delete process.env[MAILBOX_VARIABLE];
    else process.env[MAILBOX_VARIABLE] = this.outer;
    for (let look = 0; look < LOOKS && this.unfinished.size > 0; look++) {
      await timers.setTimeout(PAUSE_MS);
      this.readUnfinished();
    }
    for (const file of this.unfinished) fs.closeSync(file);
    for (const name of fs.readdirSync(this.folder)) {
      if (name.startsWith(this.prefix)) fs.rmSync(path.join(this.folder, name), { force: true });
    }
    return [...this.findings.values()];
  }

  private readUnfinished(): void {
    for (const file of this.unfinished) {
      const latest = new Map(messagesIn(file).map((message) => [message.sender, message]));
      for (const [sender, { findings }] of latest) this.findings.set(sender, findings);
      if (![...latest.values()].every(({ isFinal }) => isFinal)) continue;
      this.unfinished.delete(file);
      fs.closeSync(file);
    }
  }
}

function messagesIn(file: number): Message[] {
  const bytes = Buffer.alloc(fs.fstatSync(file).size);
  const length = fs.readSync(file, bytes, { position: 0 });
  const lines = bytes.toString('utf8', 0, length).split('\n');
  // What follows the last newline is empty, or was cut short.
  return lines.slice(0, -1).map((line) => JSON.parse(line) as Message);
}
