import { BUILT_IN_SETTINGS, onAbort, retry, runSteps } from '../../src/core';
import type { Clock, Ending, Plan, Progress } from '../../src/core';

/** Runs the engine on an injected clock, which jumps to the next event once promises have run. */
export function virtualTime() {
  let now = 0;
  const events = new Set<{ at: number; run: () => void }>();

  const after = (ms: number, run: () => void) => {
    const event = { at: now + Math.max(0, ms), run };
    events.add(event);
    return () => void events.delete(event);
  };

  async function drain() {
    for (;;) {
      await new Promise(setImmediate);
      const [next] = [...events].sort((a, b) => a.at - b.at);
      if (!next) return;
      events.delete(next);
      now = Math.max(now, next.at);
      next.run();
    }
  }

  async function run<T>(options: Partial<Plan<T>>, signal = new AbortController().signal) {
    const plan = { ...BUILT_IN_SETTINGS, ...options } as Plan<T>;
    const clock: Clock = {
      elapsed: () => now,
      deadline: {
        isInOvertime: false,
        hasPassed: () => now >= plan.timeout,
        watch: (giveUp) => after(plan.timeout - now + 1, giveUp),
        beginAttempt() {},
        endAttempt() {},
        isAttemptYoung: () => false,
      },
      hasHeld: (holdUntil) => now >= holdUntil,
      sleep: ({ ms, holdUntil = Infinity }, wake) =>
        after(Math.min(ms, plan.timeout - now, holdUntil - now), wake),
      turn: (done) => after(0, done),
    };
    const progress: Progress = { attempts: 0, inFlight: false };
    const times: number[] = [];
    const callback: Plan<T>['callback'] = (context) => (times.push(now), plan.callback(context));
    let unsubscribe!: () => void;
    const ended = new Promise<{ ending: Ending<T> | { error: unknown }; endedAt: number }>(
      (end) => {
        const steps = retry({ ...plan, callback }, clock, signal, progress);
        const interrupt = runSteps(steps, signal, (outcome) =>
          end({ ending: 'value' in outcome ? outcome.value : outcome, endedAt: now }),
        );
        unsubscribe = onAbort(signal, interrupt);
      },
    );
    await drain();
    unsubscribe();
    return { ...(await ended), times, progress };
  }

  return {
    run,
    after,
    now: () => now,
    stall: (ms: number) => void (now += ms),
    sleep: (ms: number) => new Promise<void>((resolve) => after(ms, resolve)),
  };
}
