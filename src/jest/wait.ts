import { isRunning, whenStopped } from '../clock/process-state';
import { NativePromise, ignore, suspend, unwrap, whenSettled } from '../core';
import type { Cancel, Outcome, Settings } from '../core';
import { onTestFileEnd } from '../host/test-file';
import type { GuardedWait } from './guard/slot';
import { integrationSlot, type Integration } from './integration';
import { Retries, type WaitPlan } from './retries';

type Wrapper = NonNullable<Settings['wrapper']>;

/**
 * React's wrapper ends with a 0 ms timer, so those that are left after a pass fire in that same
 * millisecond. Only if they have started more work is the wrapper needed again.
 */
function wrapperOf({ aroundWait }: Integration, signal: AbortSignal): Wrapper {
  return async (run) => {
    await aroundWait(run, signal);
    if (isRunning())
      await aroundWait(() => suspend<void>(signal, whenStopped, NativePromise), signal);
  };
}

/** A wait as its caller sees it: a promise, with wrappers around the retries, that can be stopped. */
export class Wait<T> implements GuardedWait {
  private readonly retries: Retries<T>;
  /** From the inside out. */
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
    plan: WaitPlan<T>,
    readonly callSite: Error,
  ) {
    const integration = integrationSlot.create?.();
    this.retries = new Retries(plan, callSite, integration);
    this.wrappers = [
      integration && wrapperOf(integration, this.retries.signal),
      plan.wrapper,
    ].filter((wrapper) => !!wrapper);
  }

  start(): void {
    this.stopWatchingFile = onTestFileEnd(() => this.stop());
    this.run(this.wrappers.length, (outcome) => this.end(outcome));
  }

  stop(error?: Error): void {
    if (this.outcome) return;
    if (!error) this.settle = ignore;
    const reason = error ?? new Error('The test has ended.');
    this.end({ error: reason });
    this.retries.abandon(reason);
  }

  explain(): Error {
    return this.retries.explain();
  }

  private end(outcome: Outcome<T>): void {
    this.stopWatchingFile();
    this.settle((this.outcome ??= outcome));
  }

  /** Runs the retries inside the first `depth` wrappers. */
  private run(depth: number, finish: (outcome: Outcome<T>) => void): void {
    if (depth === 0) this.retries.run(finish);
    else void whenSettled(() => this.runWrapped(depth), finish);
  }

  /** The wait's own outcome stands, whatever the wrapper returns. */
  private async runWrapped(depth: number): Promise<T> {
    const wrapper = this.wrappers[depth - 1]!;
    let result: Promise<T> | undefined;
    try {
      await wrapper(() => {
        result ??= new NativePromise<Outcome<T>>((end) => this.run(depth - 1, end)).then(unwrap);
        result.catch(ignore);
        return result;
      });
    } catch (error) {
      this.retries.abandon(error);
      throw error;
    }
    if (!result) throw new TypeError('wrapper must call the function that it is given.');
    return result;
  }
}
