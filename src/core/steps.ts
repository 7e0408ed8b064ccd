// An async function, written as a generator. `await` always goes through a promise, whereas this
// resumes inside the very callback that ends a step, as the drop-in's order of events demands.
import type { Cancel } from './clock';
import { throwIfAborted } from './suspend';
import { ignore } from './values';

/** What a call threw or returned. */
export type Outcome<T = unknown> = { error: unknown } | { value: T };

/** A callback-style operation, which must not finish synchronously. */
type Step<T> = (done: (result: T) => void) => Cancel;

export type Steps<T> = Generator<Step<unknown>, T, unknown>;

/** Read `yield* step(…)` as `await`. */
export function* step<T = void>(start: Step<T>): Steps<T> {
  return (yield start) as T;
}

/**
 * Runs the steps to their end. Call the function that it gives after aborting `signal`, and the
 * step under way throws the reason.
 */
export function runSteps<T>(
  steps: Steps<T>,
  signal: AbortSignal,
  finish: (outcome: Outcome<T>) => void,
  inContext: (run: () => void) => void = (run) => run(),
): () => void {
  let interrupt: (input: Outcome) => void = ignore;

  function resume(input: Outcome): void {
    let next: IteratorResult<Step<unknown>, T>;
    try {
      next = 'error' in input ? steps.throw(input.error) : steps.next(input.value);
    } catch (error) {
      return finish({ error });
    }
    if (next.done) {
      return finish({ value: next.value });
    }
    let cancel: Cancel = ignore;
    const end = (result: Outcome): void => {
      if (interrupt !== end) return;
      interrupt = ignore;
      cancel();
      inContext(() => resume(result));
    };
    interrupt = end;
    try {
      throwIfAborted(signal);
      cancel = next.value((value) => end({ value }));
    } catch (error) {
      end({ error });
    }
  }
  inContext(() => resume({ value: undefined }));
  return () => interrupt({ error: signal.reason });
}
