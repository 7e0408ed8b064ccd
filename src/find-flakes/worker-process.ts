// The runner's hold on one worker. A crash or a hang there ends only the run that is under way.
import { fork, type ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import { ignore, LONGEST_DELAY } from '../core';
import type { FromWorker, Run, TestOutcome } from './messages';

/** For a file to load, which with a cold ts-jest takes many seconds. */
const LOAD_LIMIT_MS = 60_000;
/** On top of twice a test's timeout, which is the most that the last resort makes of it. */
const STEP_SLACK_MS = 5000;

export type Outcomes = Map<string, TestOutcome>;

/** A run has hung, or has crashed its worker. */
export class RunError extends Error {}

/** The file has thrown, outside any test. */
export class FileError extends RunError {}

export class WorkerProcess {
  private child?: ChildProcess;

  constructor(
    private readonly id: number,
    private readonly moduleMap: unknown,
  ) {}

  run(run: Run): Promise<Outcomes> {
    const moduleMap = this.child ? undefined : this.moduleMap;
    this.child ??= this.start();
    const { child } = this;
    return new Promise((resolve, reject) => {
      const hang = (): void => end(new RunError('It hung, and did not heed its timeout.'));
      let timer = setTimeout(hang, LOAD_LIMIT_MS);
      const onExit = (code: number | null, signal: string | null): void =>
        end(new RunError(`Its worker crashed, with ${signal ?? `exit code ${code}`}.`));
      const onMessage = (message: FromWorker): void => {
        if (message.kind === 'step') {
          clearTimeout(timer);
          timer = setTimeout(hang, Math.min(2 * message.timeout + STEP_SLACK_MS, LONGEST_DELAY));
        } else if (message.kind === 'end') {
          if (message.isSpent) this.stop();
          end(message.error === undefined ? new Map(message.tests) : new FileError(message.error));
        }
      };
      const end = (ending: Outcomes | Error): void => {
        clearTimeout(timer);
        child.off('message', onMessage).off('exit', onExit);
        if (!(ending instanceof Error)) return resolve(ending);
        this.stop();
        reject(ending);
      };
      child
        .on('message', onMessage)
        .on('exit', onExit)
        .send({ ...run, moduleMap });
    });
  }

  /** With all that its tests have started. */
  stop(): void {
    const { child } = this;
    this.child = undefined;
    if (!child?.pid) return;
    try {
      process.kill(-child.pid, 'SIGKILL');
    } catch {
      // Windows has no groups of processes, and this one may be gone.
      child.kill('SIGKILL');
    }
  }

  private start(): ChildProcess {
    const child = fork(join(__dirname, 'find-flakes-worker.js'), [String(process.argv[1])], {
      detached: process.platform !== 'win32',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      env: { ...process.env, JEST_WORKER_ID: String(this.id), FORCE_COLOR: '0' },
    });
    // What a file has left may crash it between two runs. A failed `send` is followed by the exit.
    return child.on('error', ignore).on('exit', () => this.child === child && this.stop());
  }
}
