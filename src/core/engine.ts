import { untilDeadline, type Cadence } from './cadence';
import { checkTime } from './checks';
import type { Clock, Pause } from './clock';
import type { AttemptContext, Callback, Settings } from './options';
import { ask, outcomeOf, unwrap, type Reviewer } from './outcome';
import { step, type Outcome, type Steps } from './steps';
import { throwIfAborted } from './suspend';

/** What to try, when to try it and what counts as success. The clock knows when to stop. */
export interface Plan<T> extends Settings {
  callback: Callback<T>;
  /** By default, `untilDeadline`. */
  cadence?: Cadence;
  /** Any failure ends the wait. */
  failFast?: boolean;
  beginAttempt?(): Attempt;
}

/** Surrounds one call of the callback. */
export interface Attempt extends Reviewer {
  run<T>(callback: () => T): T;
}

/** Where a wait stands. The engine keeps it current, so it can be read at any time. */
export interface Progress {
  attempts: number;
  /** Whether the latest attempt has yet to settle. */
  inFlight: boolean;
  /** It was given up on, though an earlier one had taken longer. */
  isCutShort?: boolean;
  lastFailure?: Outcome;
  /** When the current run of passes began, if the callback is passing. */
  passingSince?: number;
  onFailure?(failure: Outcome, elapsed: number): void;
}

/** Why a wait failed: its time or attempts ran out, or a failure was not to be retried. */
export type Defeat = 'timeout' | 'maxAttempts' | 'final';

export type Ending<T> = { value: T } | { defeat: Defeat };

/** Whether a returned value counts as success. */
export function accepts(plan: Pick<Settings, 'until'>, value: unknown): boolean {
  return plan.until ? ask('until', plan.until, value) : value !== false;
}

function isFinal<T>(plan: Plan<T>, failure: Outcome): boolean {
  if (plan.failFast) return true;
  return 'error' in failure && !!plan.retryIf && !ask('retryIf', plan.retryIf, failure.error);
}

/**
 * The retry loop. Throws only if `signal` aborts or one of the plan's own functions throws;
 * a callback that keeps failing is an `Ending`.
 */
export function* retry<T>(
  plan: Plan<T>,
  clock: Clock,
  signal: AbortSignal,
  progress: Progress,
): Steps<Ending<T>> {
  const { cadence = untilDeadline(clock) } = plan;
  const sleep = (pause: Pause): Steps<void> => step((end) => cadence.sleep(pause, end));
  const { deadline } = clock;

  if (cadence.beforeFirst) yield* cadence.beforeFirst();
  if (plan.delay > 0) yield* sleep({ ms: plan.delay, eager: false });

  for (let attempt = progress.attempts + 1, delay = 0; ; attempt++) {
    const isLast = yield* cadence.isLast(attempt);
    throwIfAborted(signal);

    const startedAt = clock.elapsed();
    const { passingSince } = progress;
    const hasHeld = passingSince !== undefined && clock.hasHeld(passingSince + plan.stableFor);
    const context = { attempt, elapsed: Math.floor(startedAt), delay, signal };
    progress.attempts = attempt;
    progress.inFlight = true;
    deadline.beginAttempt();
    const call = (): T | PromiseLike<T> => plan.callback(context);
    const around = plan.beginAttempt?.();
    const outcome = yield* outcomeOf<T>(
      () => (around ? around.run(call) : call()),
      cadence,
      around,
    );
    throwIfAborted(signal);
    if (!outcome) {
      progress.isCutShort = deadline.isAttemptYoung();
      return { defeat: 'timeout' };
    }
    progress.inFlight = false;
    deadline.endAttempt();

    let holdUntil: number | undefined;
    if ('value' in outcome && accepts(plan, outcome.value)) {
      if (plan.stableFor === 0 || hasHeld) return outcome;
      progress.passingSince ??= clock.elapsed();
      holdUntil = progress.passingSince + plan.stableFor;
    } else {
      progress.passingSince = undefined;
      progress.lastFailure = outcome;
      progress.onFailure?.(outcome, startedAt);
      if (isFinal(plan, outcome)) return { defeat: 'final' };
    }
    if (isLast || deadline.isInOvertime) return { defeat: 'timeout' };
    if (attempt === plan.maxAttempts) return { defeat: 'maxAttempts' };

    const failure = holdUntil === undefined ? outcome : undefined;
    delay = yield* prepareRetry(
      plan,
      cadence,
      { attempt, elapsed: Math.floor(clock.elapsed()) },
      failure,
    );
    yield* sleep({ ms: delay, eager: plan.eager, holdUntil });
  }
}

/** Works out the next delay and tells `onRetry`. The deadline bounds both. */
function* prepareRetry<T>(
  { interval, onRetry }: Plan<T>,
  cadence: Cadence,
  { attempt, elapsed }: Pick<AttemptContext, 'attempt' | 'elapsed'>,
  failure: Outcome | undefined,
): Steps<number> {
  function* call(option: () => unknown): Steps<unknown> {
    return unwrap((yield* outcomeOf(option, cadence)) ?? { value: 0 });
  }
  const delay =
    typeof interval === 'number'
      ? interval
      : checkTime(yield* call(() => interval({ attempt, elapsed })), 'The result of interval');
  if (failure && onRetry) yield* call(() => onRetry({ ...failure, attempt, elapsed, delay }));
  return delay;
}
