import type { Cadence } from './cadence';
import type { Cancel } from './clock';
import { step, type Outcome, type Steps } from './steps';
import { NativePromise, ignore, isThenable } from './values';

/** Calls `work`, and hands `react` its outcome: at once, or if it is async, when it settles. */
export function whenSettled<T, R>(
  work: () => T | PromiseLike<T>,
  react: (outcome: Outcome<T>) => R,
): R | Promise<R> {
  let outcome: Outcome<T>;
  try {
    const result = work();
    if (isThenable(result)) {
      return NativePromise.resolve(result as PromiseLike<T>).then(
        (value) => react({ value }),
        (error: unknown) => react({ error }),
      );
    }
    outcome = { value: result };
  } catch (error) {
    outcome = { error };
  }
  return react(outcome);
}

export function unwrap<T>(outcome: Outcome<T>): T {
  if ('error' in outcome) throw outcome.error;
  return outcome.value;
}

export interface Reviewer {
  /** Sees the outcome, however late, and may change it. */
  review<T>(outcome: Outcome<T>): Outcome<T>;
  /** Told if the wait gives up first. `settled` follows from the work's promise, and never rejects. */
  abandon(settled: Promise<void>): void;
}

/** Calls `work` and awaits it. Gives `undefined` if the wait's time runs out first. */
export function* outcomeOf<T>(
  work: () => T | PromiseLike<T>,
  cadence: Pick<Cadence, 'watchWork'>,
  reviewer?: Reviewer,
): Steps<Outcome<T> | undefined> {
  let outcome: Outcome<T> | undefined;
  let onSettled: () => void = ignore;
  const settled = whenSettled(work, (raw) => {
    outcome = reviewer ? reviewer.review(raw) : raw;
    onSettled();
  });
  const isAsync = !!settled;
  if (settled) {
    try {
      yield* step((done) => {
        onSettled = done;
        return cadence.watchWork(done);
      });
    } finally {
      if (!outcome) reviewer?.abandon(settled);
    }
  }
  // As in wait-for-expect, a plain value and a rejection take one promise hop more. So no wait
  // passes inside the call that starts it.
  if (outcome && (isAsync ? 'error' in outcome : 'value' in outcome)) yield* step(promiseHop);
  return outcome;
}

function promiseHop(done: () => void): Cancel {
  void NativePromise.resolve().then(done);
  return ignore;
}

/** Asks a yes-or-no option. A promise is refused, as it would always read as yes. */
export function ask<T>(name: string, predicate: (subject: T) => boolean, subject: T): boolean {
  const answer: unknown = predicate(subject);
  if (!isThenable(answer)) return Boolean(answer);
  answer.then(ignore, ignore);
  throw new TypeError(`${name} must return a boolean, but got a promise.`);
}
