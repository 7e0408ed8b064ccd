// The one place that knows the inside of @sinonjs/fake-timers, as used by Jest, Sinon and Vitest.
import type { FakeTimers, InstalledTimers } from './fake-timers';

interface SinonTimer {
  id: number;
  callAt: number;
  interval?: number;
}

interface SinonClock {
  now: number;
  methods?: string[];
  timers?: Map<number, SinonTimer> | Record<number, SinonTimer>;
  /** Faked `nextTick` and `queueMicrotask` callbacks. */
  jobs?: unknown[];
  duringTick?: boolean;
  hrtime?: () => [number, number];
  performance?: { now(): number };
  next(): void;
  tick(ms: number): void;
  runMicrotasks(): void;
}

/** A spy hides the clock on the function it replaces, so look at several. */
const CARRIERS = ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'] as const;

export function findModernTimers(): InstalledTimers | undefined {
  for (const name of CARRIERS) {
    const clock = (globalThis[name] as { clock?: SinonClock } | undefined)?.clock;
    if (clock) return { identity: clock, open: () => (isUsable(clock) ? adapt(clock) : undefined) };
  }
  return undefined;
}

function fakes(clock: SinonClock, name: string): boolean {
  return clock.methods?.includes(name) ?? true;
}

function isUsable(clock: SinonClock): boolean {
  const hasApi = [clock.next, clock.tick, clock.runMicrotasks].every(
    (f) => typeof f === 'function',
  );
  return hasApi && (fakes(clock, 'setTimeout') || fakes(clock, 'setInterval'));
}

function pendingTimers({ timers = {} }: SinonClock): Iterable<SinonTimer> {
  return 'values' in timers ? timers.values() : Object.values(timers);
}

function adapt(clock: SinonClock): FakeTimers {
  const nextIn = (): number => {
    let earliest = clock.jobs?.length ? clock.now : Infinity;
    for (const timer of pendingTimers(clock)) {
      // Node repeats such a timer each millisecond. Sinon would repeat it for ever in one tick.
      if (timer.interval !== undefined && !(timer.interval >= 1)) timer.interval = 1;
      if (timer.callAt < earliest) earliest = timer.callAt;
    }
    return Math.max(0, earliest - clock.now);
  };
  return {
    now() {
      // Preferred to `performance`, which is the very object that a test can spy on.
      const time = clock.hrtime?.();
      return Math.floor(
        time ? time[0] * 1e3 + time[1] / 1e6 : (clock.performance?.now() ?? clock.now),
      );
    },
    nextIn,
    knowsDueTimes: true,
    newestTimer() {
      let newest = 0;
      for (const timer of pendingTimers(clock)) newest = Math.max(newest, timer.id);
      return newest;
    },
    runNext(limit) {
      const inReach = nextIn() <= limit;
      if (!inReach) clock.tick(limit);
      else if (clock.jobs?.length) clock.runMicrotasks();
      else clock.next();
      return inReach;
    },
    tick: (ms) => clock.tick(ms),
    isBeingAdvanced: () => clock.duringTick === true,
    sparesSetTimeout: !fakes(clock, 'setTimeout'),
  };
}
