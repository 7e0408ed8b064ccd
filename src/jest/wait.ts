import { NativePromise, ignore, unwrap, whenSettled } from '../core';
import type { Cancel, Outcome, Settings } from '../core';
import { onTestFileEnd } from '../node/test-file';
import type { GuardedWait } from './guard/slot';
import type { Task } from './task';
import { TaskRun } from './task-run';
import { integrationSlot } from './ui/integration';

type Wrapper = NonNullable<Settings['wrapper']>;

/** A wait as its caller sees it: a promise, with wrappers around its task, that can be stopped. */
export class Wait<T> implements GuardedWait {
  private readonly taskRun: TaskRun<T>;
  /** From the outside in. */
  private readonly wrappers: Wrapper[];
  private settle: (outcome: Outcome<T>) => void = ignore;
  private stopWatchingFile: Cancel = ignore;
  // Native, as a polyfill adopts its own promises in ways that the guard cannot see.
  readonly promise = new NativePromise<T>((resolve, reject) => {
    this.settle = (outcome) =>
      'error' in outcome ? reject(outcome.error) : resolve(outcome.value);
  });
  outcome?: Outcome<T>;

  constructor(
    task: Task<T>,
    readonly callSite: Error,
  ) {
    const integration = integrationSlot.create?.((error) => this.taskRun.abort(error));
    this.taskRun = new TaskRun(task, callSite, integration);
    const uiWrapper: Wrapper | undefined =
      integration && ((run) => integration.aroundWait(run, this.taskRun.signal));
    this.wrappers = [task.settings.wrapper, uiWrapper].filter((wrapper) => !!wrapper);
  }

  start(): void {
    this.stopWatchingFile = onTestFileEnd(() => this.stop());
    this.run(this.wrappers, (outcome) => this.end(outcome));
  }

  stop(error?: Error): void {
    if (this.outcome) return;
    if (!error) this.settle = ignore;
    const reason = error ?? new Error('The test has ended.');
    this.end({ error: reason });
    this.taskRun.abandon(reason);
  }

  explain(): Error {
    return this.taskRun.explain();
  }

  private end(outcome: Outcome<T>): void {
    this.stopWatchingFile();
    this.outcome ??= outcome;
    this.settle(this.outcome);
  }

  /** Runs its task inside the wrappers. */
  private run([outermost, ...inner]: Wrapper[], finish: (outcome: Outcome<T>) => void): void {
    if (outermost) void whenSettled(() => this.runWrapped(outermost, inner), finish);
    else this.taskRun.run(finish);
  }

  /** The wait's own outcome stands, whatever the wrapper returns. */
  private async runWrapped(wrapper: Wrapper, inner: Wrapper[]): Promise<T> {
    let result: Promise<T> | undefined;
    try {
      await wrapper(() => {
        result ??= new NativePromise<Outcome<T>>((end) => this.run(inner, end)).then(unwrap);
        result.catch(ignore);
        return result;
      });
    } catch (error) {
      this.taskRun.abandon(error);
      throw error;
    }
    if (!result) throw new TypeError('wrapper must call the function that it is given.');
    return result;
  }
}
