// The one place that knows the inside of @sinonjs/fake-timers, as used by Jest, Sinon and Vitest.
import type { FakeTimers, InstalledTimers } from './fake-timers';

interface SinonTimer {
  callAt: number;
  interval?: number;
  immediate?: boolean;
}

interface TickMode {
  mode: string;
  delta?: number;
}

interface SinonClock {
  now: number;
  methods?: string[];
  timers?: Map<number, SinonTimer> | Record<number, SinonTimer>;
  /** Faked `nextTick` and `queueMicrotask` callbacks. */
  jobs?: unknown[];
  duringTick?: boolean;
  tickMode?: TickMode;
  /** The real interval that advances the clock by itself. */
  attachedInterval?: unknown;
  hrtime?: () => [number, number];
  performance?: { now(): number };
  next(): void;
  tick: (ms: number) => void;
  runMicrotasks(): void;
  setTickMode?(mode: TickMode): void;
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

function isUsable(clock: SinonClock): boolean {
  const { next, tick, runMicrotasks, methods = CARRIERS } = clock;
  const hasApi = [next, tick, runMicrotasks].every((f) => typeof f === 'function');
  return hasApi && (methods.includes('setTimeout') || methods.includes('setInterval'));
}

function pendingTimers({ timers = {} }: SinonClock): SinonTimer[] {
  return 'values' in timers ? [...timers.values()] : Object.values(timers);
}

function adapt(clock: SinonClock): FakeTimers {
  const { tick } = clock;
  let pausedMode: TickMode | undefined;
  return {
    now() {
      // Preferred to `performance`, which is the very object that a test can spy on.
      const time = clock.hrtime?.();
      return time ? time[0] * 1e3 + time[1] / 1e6 : (clock.performance?.now() ?? clock.now);
    },
    count: () => pendingTimers(clock).length,
    next() {
      let first: SinonTimer | undefined;
      for (const timer of pendingTimers(clock)) {
        // Node repeats such a timer each millisecond. Sinon would repeat it for ever in one tick.
        if (timer.interval !== undefined && !(timer.interval >= 1)) timer.interval = 1;
        if (!first || timer.callAt < first.callAt) first = timer;
      }
      if (clock.jobs?.length) return { dueIn: 0, isImmediate: true };
      return (
        first && { dueIn: Math.max(0, first.callAt - clock.now), isImmediate: first.immediate }
      );
    },
    runNext: () => (clock.jobs?.length ? clock.runMicrotasks() : clock.next()),
    advance: (ms) => clock.tick(ms),
    runTicks: () => !!clock.jobs?.length && (clock.runMicrotasks(), true),
    isBeingAdvanced: () => clock.duringTick === true,
    pause() {
      if (clock.tickMode && clock.tickMode.mode !== 'manual') {
        pausedMode = clock.tickMode;
        clock.setTickMode?.({ mode: 'manual' });
      } else if (!clock.tickMode && clock.attachedInterval && clock.tick === tick) {
        // Before tick modes, the interval cannot be restarted, so its ticks are dropped.
        clock.tick = (ms) => new Error().stack?.includes('doIntervalTick') || tick(ms);
      }
    },
    resume() {
      clock.tick = tick;
      if (pausedMode && findModernTimers()?.identity === clock) clock.setTickMode?.(pausedMode);
    },
  };
}
