import { checkOptions, typeCheck } from '../core';
import { builtin } from '../node/modules';
import type { Findings } from './findings';
import { Inbox } from './mailbox';
import { summarize } from './summary';

interface Options {
  /**
   * Fail the run if a test file leaves behind what would keep Node alive.
   * @defaultValue false
   */
  failOnLeaks?: boolean | undefined;
}

const CHECKS = {
  failOnLeaks: typeCheck<boolean>('true or false', (on) => typeof on === 'boolean'),
};

/** For Jest's `reporters`, beside `default`. After the run it prints one short summary. */
export default class Reporter {
  private readonly options: Options;
  private inbox?: Inbox;
  private readonly testPaths = new Set<string>();
  private files: Findings[] = [];
  private completion?: Promise<void>;

  constructor(_globalConfig?: unknown, options?: Options) {
    this.options = checkOptions<Options>(options, CHECKS);
  }

  onRunStart(): void {
    this.files = [];
    this.testPaths.clear();
    this.inbox ??= new Inbox();
  }

  onTestResult({ path }: { path: string }): void {
    this.testPaths.add(path);
  }

  /** With `bail`, Jest may call this more than once, and exits after any of those calls. */
  async onRunComplete(): Promise<void> {
    if (this.inbox) this.completion = this.complete(this.inbox);
    this.inbox = undefined;
    await this.completion;
  }

  getLastError(): Error | undefined {
    const fails = this.options.failOnLeaks && this.files.some(({ leaks }) => leaks.length > 0);
    return fails ? new Error('The run has failed, as failOnLeaks is set.') : undefined;
  }

  private async complete(inbox: Inbox): Promise<void> {
    this.files = await inbox.close(this.testPaths);
    const shorten = (place: string): string =>
      builtin('path')?.relative(process.cwd(), place) ?? place;
    const lines = ['', summarize(this.files, shorten)];
    const error = this.getLastError();
    if (error) lines.push('', error.message);
    // Standard output is for `--json`.
    process.stderr.write(`${lines.join('\n')}\n\n`);
  }
}
