import type { Clock } from './clock';
import { suspend } from './suspend';
import { ignore, isThenable } from './values';

/** What a call threw or returned. */
export type Outcome<T = unknown> = { error: unknown } | { value: T };

/** Calls `work` and awaits it. Gives `undefined` if the wait's time runs out first. */
export function outcomeOf<T>(
  work: () => T | PromiseLike<T>,
  clock: Clock,
  signal: AbortSignal,
): Outcome<T> | Promise<Outcome<T> | undefined> {
  try {
    const result = work();
    if (!isThenable(result)) return { value: result };
    // Handled from here on, so a rejection after the wait has ended goes nowhere.
    const settled = Promise.resolve(result as PromiseLike<T>).then(
      (value) => ({ value }),
      (error: unknown) => ({ error }),
    );
    return suspend<Outcome<T> | undefined>(signal, (done) => {
      void settled.then(done);
      return clock.watchDeadline(() => done(undefined));
    });
  } catch (error) {
    return { error };
  }
}

/** Asks a yes-or-no option. A promise is refused, as it would always read as yes. */
export function ask<T>(name: string, predicate: (subject: T) => boolean, subject: T): boolean {
  const answer: unknown = predicate(subject);
  if (!isThenable(answer)) return Boolean(answer);
  answer.then(ignore, ignore);
  throw new TypeError(`${name} must return a boolean, but got a promise.`);
}
