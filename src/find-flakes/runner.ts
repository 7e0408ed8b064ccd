// Takes the place of Jest's runner. Jest has then read the config, chosen the files and run `globalSetup`.
import type { Test } from '@jest/test-result';
import type { Config } from '@jest/types';
import { FileSearch } from './file-search';
import { MAX_STALL_VARIABLE, type FromRunner } from './messages';
import { WorkerProcess } from './worker-process';

/** The command sends a message only to stop it. */
const STOPS = ['SIGINT', 'SIGTERM', 'message', 'disconnect', 'exit'];

export default class Runner {
  private readonly workers = new Set<WorkerProcess>();
  private isStopped = false;

  constructor(private readonly globalConfig: Config.GlobalConfig) {}

  /** It reports no results to Jest. When it is stopped it returns, so that `globalTeardown` runs. */
  async runTests(tests: Test[]): Promise<void> {
    const stop = (): void => this.stop();
    for (const event of STOPS) process.on(event, stop);
    await this.tell({
      kind: 'start',
      files: tests.length,
      pathPatterns: this.globalConfig.nonFlagArgs ?? [],
    });
    const queue = [...tests];
    const lanes = Array.from({ length: this.globalConfig.maxWorkers }, async (_, lane) => {
      for (let test = queue.shift(); test && !this.isStopped; test = queue.shift()) {
        await this.search(test, lane + 1);
      }
    });
    try {
      await Promise.all(lanes);
    } finally {
      for (const worker of this.workers) worker.stop();
      for (const event of STOPS) process.off(event, stop);
    }
  }

  /** Each file has a worker of its own, so nothing that one leaves can fail another. */
  private async search({ path, context }: Test, workerId: number): Promise<void> {
    const worker = new WorkerProcess(workerId, context.moduleMap.toJSON());
    this.workers.add(worker);
    const file = { path, config: context.config, globalConfig: this.globalConfig };
    const maxStall = Number(process.env[MAX_STALL_VARIABLE]);
    try {
      await new FileSearch(file, maxStall, worker, (message) => void this.tell(message)).run();
      await this.tell({ kind: 'done', file: path });
    } finally {
      worker.stop();
      this.workers.delete(worker);
    }
  }

  private tell(message: FromRunner): Promise<unknown> {
    if (this.isStopped || !process.connected) return Promise.resolve();
    return new Promise((sent) => process.send?.(message, sent));
  }

  private stop(): void {
    this.isStopped = true;
    for (const worker of this.workers) worker.stop();
  }
}
