import { checkOptions, typeCheck } from '../core';
import { builtin } from '../host/modules';
import type { Findings } from './findings';
import { Inbox } from './inbox';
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
  private files: Findings[] = [];

  constructor(_globalConfig?: unknown, options?: Options) {
    this.options = checkOptions<Options>(options, CHECKS);
  }

  onRunStart(): void {
    this.files = [];
    this.inbox ??= new Inbox();
  }

  onTestResult({ path }: { path: string }): void {
    this.files.push(...(this.inbox?.take(path) ?? []));
  }

  onRunComplete(): void {
    // With `bail`, Jest may call this more than once.
    if (!this.inbox) return;
    this.inbox.close();
    this.inbox = undefined;
    const shorten = (place: string): string =>
      builtin('path')?.relative(process.cwd(), place) ?? place;
    const lines = ['', summarize(this.files, shorten)];
    const error = this.getLastError();
    if (error) lines.push('', error.message);
    // Standard output is for `--json`.
    process.stderr.write(`${lines.join('\n')}\n\n`);
  }

  getLastError(): Error | undefined {
    const fails = this.options.failOnLeaks && this.files.some(({ leaks }) => leaks.length > 0);
    return fails ? new Error('The run has failed, as failOnLeaks is set.') : undefined;
  }
}
