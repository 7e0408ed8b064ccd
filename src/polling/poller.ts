import { circularDeepEqual } from 'fast-equals';
import { checkFunction, checkOptions, checkTime, numberCheck, startTimer } from '../core';
import type { Cancel, Check, Checks } from '../core';

/** The options of a `Poller`. */
export interface PollerOptions<T> {
  /** Gets the current value. */
  fetch: () => T | PromiseLike<T>;
  /** Runs for the first value, with `previous` undefined, and for each change. */
  onChange: (current: T, previous: T | undefined) => unknown;
  /** Milliseconds from one tick to the next. A tick during a fetch is skipped. */
  intervalMs: number;
  /**
   * Gets what `fetch`, `comparator` or `onChange` throws. Polling goes on.
   * @defaultValue `console.error`
   */
  onError?: ((error: unknown) => unknown) | undefined;
  /**
   * The default delay of `trigger`, in milliseconds.
   * @defaultValue 1000
   */
  debounceMs?: number | undefined;
  /**
   * Returns true if two values are equal.
   * @defaultValue deep equality
   */
  comparator?: ((current: T, previous: T) => boolean) | undefined;
}

const checkInterval: Check<number> = numberCheck(
  'a number of milliseconds above 0',
  (ms) => ms > 0,
);

const CHECKS: Checks<PollerOptions<unknown>> = {
  fetch: checkFunction,
  onChange: checkFunction,
  intervalMs: checkInterval,
  onError: checkFunction,
  debounceMs: checkTime,
  comparator: checkFunction,
};

/** The time from one `start` to its `stop`. Work from an earlier run is ignored. */
interface Run {
  firstFetch?: Promise<void>;
  isFetching?: boolean;
  isTriggered?: boolean;
  cancelTick?: Cancel;
  cancelTrigger?: Cancel;
}

function logError(error: unknown): void {
  console.error(error);
}

/**
 * Fetches a value at an interval and reports its changes.
 *
 * @example
 * const poller = new Poller({ fetch: loadConfig, onChange: apply, intervalMs: 5000 });
 * await poller.start();
 */
export class Poller<T> {
  private readonly options: PollerOptions<T>;
  private run?: Run;
  private reported?: { value: T };

  /** The same as `new Poller(options)`. */
  static create<T>(options: PollerOptions<T>): Poller<T> {
    return new Poller(options);
  }

  constructor(options: PollerOptions<T>) {
    const checked = checkOptions(options, CHECKS);
    this.options = {
      ...checked,
      fetch: checkFunction(checked.fetch, 'fetch'),
      onChange: checkFunction(checked.onChange, 'onChange'),
      intervalMs: checkInterval(checked.intervalMs, 'intervalMs'),
    };
  }

  /** Starts polling, unless it has started. Resolves after the first fetch, even if that fails. */
  async start(): Promise<void> {
    if (this.run) return this.run.firstFetch;
    const run: Run = {};
    this.run = run;
    this.scheduleTick(run);
    run.firstFetch = this.poll(run);
    return run.firstFetch;
  }

  /** Clears every timer. No callback follows, not even for a fetch in flight. */
  stop(): void {
    this.run?.cancelTick?.();
    this.run?.cancelTrigger?.();
    this.run = undefined;
  }

  /** Polls once more, `debounceMs` after the latest call. Does nothing while stopped. */
  trigger(debounceMs: number = this.options.debounceMs ?? 1000): void {
    const delay = checkTime(debounceMs, 'debounceMs');
    const { run } = this;
    if (!run) return;
    run.cancelTrigger?.();
    run.cancelTrigger = startTimer(globalThis, delay, () => {
      // A fetch in flight may have read its value before the trigger, so another follows it.
      if (run.isFetching) run.isTriggered = true;
      else void this.poll(run);
    });
  }

  private scheduleTick(run: Run): void {
    run.cancelTick = startTimer(globalThis, this.options.intervalMs, () => {
      this.scheduleTick(run);
      if (!run.isFetching) void this.poll(run);
    });
  }

  private async poll(run: Run): Promise<void> {
    const { fetch } = this.options;
    run.isFetching = true;
    run.isTriggered = false;
    try {
      const value = await fetch();
      if (this.run === run) this.report(run, value);
    } catch (error) {
      this.fail(run, error);
    }
    run.isFetching = false;
    if (run.isTriggered && this.run === run) void this.poll(run);
  }

  private report(run: Run, value: T): void {
    const { comparator = circularDeepEqual, onChange } = this.options;
    const previous = this.reported;
    if ((previous && comparator(value, previous.value)) || this.run !== run) return;
    this.reported = { value };
    Promise.resolve(onChange(value, previous?.value)).catch((error) => this.fail(run, error));
  }

  private fail(run: Run, error: unknown): void {
    if (this.run !== run) return;
    const { onError = logError } = this.options;
    new Promise((resolve) => resolve(onError(error))).catch(logError);
  }
}
