import { checkOptions, typeCheck } from '../core';
import { builtin } from '../node/modules';
import { isJest } from '../node/sandbox';
import { Inbox } from './mailbox';
import { asJson, asText, summarize, type Summary } from './summary';

interface Options {
  /**
   * Fail the run if a test file leaves behind what would keep Node alive.
   * @defaultValue false
   */
  failOnLeaks?: boolean | undefined;
  /** Leave out each leak whose row, or whose test file's path, contains one of these. */
  ignoreLeaks?: string[] | undefined;
  /** Write all rows of all sections there, as JSON. */
  outputFile?: string | undefined;
}

const isText = (value: unknown): boolean => typeof value === 'string' && value !== '';
const CHECKS = {
  failOnLeaks: typeCheck<boolean>('true or false', (on) => typeof on === 'boolean'),
  ignoreLeaks: typeCheck<string[]>(
    'an array of strings that are not empty',
    (parts) => Array.isArray(parts) && parts.every(isText),
  ),
  outputFile: typeCheck<string>('a path', isText),
};

// Jest itself loads a setup file, and does so before the test file.
if (isJest && !module.parent && !require.main) {
  throw new Error(
    "jest-wait-for/reporter is no setup file. List it in reporters: ['default', 'jest-wait-for/reporter'].",
  );
}

const path = builtin('path') as typeof import('node:path');

/** For Jest's `reporters`, beside `default`. After the run it prints one short summary. */
export default class Reporter {
  private readonly options: Options;
  private readonly rootDir: string;
  private inbox?: Inbox;
  private readonly testPaths = new Set<string>();
  private failure?: string;
  private completion?: Promise<void>;

  constructor(globalConfig?: unknown, options?: Options) {
    this.options = checkOptions<Options>(options, CHECKS);
    this.rootDir = (globalConfig as { rootDir?: string } | undefined)?.rootDir ?? process.cwd();
  }

  onRunStart(): void {
    this.failure = undefined;
    this.testPaths.clear();
    this.inbox ??= new Inbox();
  }

  onTestResult(test: { path: string }): void {
    this.testPaths.add(test.path);
  }

  /** With `bail`, Jest may call this more than once, and exits after any of those calls. */
  async onRunComplete(): Promise<void> {
    if (this.inbox) this.completion = this.complete(this.inbox);
    this.inbox = undefined;
    await this.completion;
  }

  getLastError(): Error | undefined {
    return this.failure ? new Error(this.failure) : undefined;
  }

  private async complete(inbox: Inbox): Promise<void> {
    const { failOnLeaks, ignoreLeaks } = this.options;
    const shorten = (place: string): string =>
      path.relative(process.cwd(), place).replaceAll(path.sep, '/');
    const summary = summarize(await inbox.close(this.testPaths), shorten, ignoreLeaks);
    const isUnsafe = summary.leaks.length > 0 || summary.problems.length > 0;
    if (failOnLeaks && isUnsafe) this.failure = 'The run has failed, as failOnLeaks is set.';
    this.writeOutputFile(summary);
    const parts = [asText(summary, { listsAllLeaks: failOnLeaks }), this.failure ?? []].flat();
    // Standard output is for `--json`.
    process.stderr.write(`\n${parts.join('\n\n')}\n\n`);
  }

  private writeOutputFile(summary: Summary): void {
    const file = this.options.outputFile?.replace('<rootDir>', () => this.rootDir);
    if (!file) return;
    try {
      builtin('fs')?.mkdirSync(path.dirname(file), { recursive: true });
      builtin('fs')?.writeFileSync(file, asJson(summary));
    } catch (error) {
      this.failure = `The run has failed, as outputFile could not be written: ${(error as Error).message}`;
    }
  }
}
