// The adapter for @sinonjs/fake-timers, as used by Jest, Sinon and Vitest. It reads their private state.
import type { Cancel } from '../../core';
import { callStack } from '../../node/call-stack';
import { isAdvancingByItself } from '../../node/frames';
import { ownArray } from '../../node/realm';
import type { FakeTimers, InstalledTimers } from './adapter';
import { globalTimer } from './global-timers';

interface SinonTimer {
  callAt: number;
  delay?: number;
  interval?: number;
  immediate?: boolean;
  heapIndex?: number;
}

interface TimerHeap {
  timers?: SinonTimer[];
  peek(): SinonTimer | undefined;
  push(timer: SinonTimer): void;
  remove(timer: SinonTimer): boolean;
  bubbleDown?(index: number): void;
}

interface TickMode {
  mode: string;
  delta?: number;
}

interface SinonClock {
  now: number;
  methods?: string[];
  timers?: Map<number, SinonTimer> | Record<number, SinonTimer>;
  /** In later versions, the same timers in order. */
  timerHeap?: TimerHeap;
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
const CARRIERS = ownArray(['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'] as const);
const SETTERS = ['setTimeout', 'setInterval', 'setImmediate', 'nextTick', 'queueMicrotask'];

export function findModernTimers(): InstalledTimers | undefined {
  for (const name of CARRIERS) {
    const clock = (globalTimer(name) as { clock?: SinonClock } | undefined)?.clock;
    if (!clock) continue;
    const open = (): FakeTimers | undefined => (isUsable(clock) ? adapt(clock) : undefined);
    return { identity: clock, open, onSet: (listener) => onSet(clock, listener) };
  }
  return undefined;
}

/** Each faked global calls the clock's method of the same name. */
function onSet(clock: SinonClock, listener: () => void): Cancel {
  const restores = SETTERS.map((name) => {
    const set = Reflect.get(clock, name) as (...args: unknown[]) => unknown;
    Reflect.set(clock, name, (...args: unknown[]) => {
      listener();
      return set.apply(clock, args);
    });
    return () => Reflect.set(clock, name, set);
  });
  return () => restores.forEach((restore) => restore());
}

function findClockOfTicks(): SinonClock | undefined {
  const carriers = [
    globalThis.setImmediate,
    globalThis.process?.nextTick,
    globalThis.queueMicrotask,
  ];
  return carriers.map((set) => (set as { clock?: SinonClock } | undefined)?.clock).find(Boolean);
}

export function hasFakeTick(): boolean {
  return !!findClockOfTicks()?.jobs?.length;
}

/**
 * A clock that fakes neither timeouts nor intervals is never moved, but may hold ticks and
 * immediates. Runs the next of those, and says whether there was one.
 */
export function runFakeTick(): boolean {
  const clock = findClockOfTicks();
  if (!clock || !hasKnownApi(clock) || isUsable(clock)) return false;
  const timers = adapt(clock);
  timers.undoDeferrals?.();
  const isDue = timers.next()?.dueIn === 0;
  if (isDue) timers.runNext();
  return isDue;
}

function hasKnownApi({ next, tick, runMicrotasks }: SinonClock): boolean {
  return [next, tick, runMicrotasks].every((method) => typeof method === 'function');
}

function isUsable(clock: SinonClock): boolean {
  const { methods = CARRIERS } = clock;
  return hasKnownApi(clock) && (methods.includes('setTimeout') || methods.includes('setInterval'));
}

function pendingTimers({ timers = {} }: SinonClock): Iterable<SinonTimer> {
  return 'values' in timers ? timers.values() : Object.values(timers);
}

/**
 * In version 15.5, `refresh()` changes a timer before it takes that out of the heap, which leaves
 * the one that takes its place too high. This mends the heap, and each later removal.
 */
function keptInOrder(heap: TimerHeap): TimerHeap {
  if (Object.hasOwn(heap, 'remove')) return heap;
  const { remove } = heap;
  const sink = (index: number): void => {
    if (heap.timers?.[index]) heap.bubbleDown?.(index);
  };
  heap.remove = (timer) => {
    const { heapIndex = 0 } = timer;
    const wasThere = remove.call(heap, timer);
    sink(heapIndex);
    return wasThere;
  };
  for (let index = heap.timers?.length ?? 0; index >= 0; index--) sink(index);
  return heap;
}

function firstTimer(clock: SinonClock): SinonTimer | undefined {
  if (clock.timerHeap) return keptInOrder(clock.timerHeap).peek();
  let first: SinonTimer | undefined;
  for (const timer of pendingTimers(clock)) {
    if (!first || timer.callAt < first.callAt) first = timer;
  }
  return first;
}

/** When each interval of 0 ms is to tick for the first time. RxJS makes each `delay(0)` from one. */
const firstTicks = new WeakMap<SinonTimer, number>();

/** Node repeats such a timer each millisecond. Sinon would repeat it for ever at one instant. */
function lengthenZeroInterval(timer: SinonTimer): void {
  if (timer.interval === undefined || timer.interval >= 1) return;
  timer.interval = 1;
  firstTicks.set(timer, timer.callAt);
}

/** Sinon adds a millisecond to a timer of 0 ms or an immediate that another timer sets. */
function undoDeferrals(clock: SinonClock): void {
  for (const timer of pendingTimers(clock)) {
    lengthenZeroInterval(timer);
    const isRepeat = timer.interval !== undefined && firstTicks.get(timer) !== timer.callAt;
    if (isRepeat || Number(timer.delay) >= 1 || timer.callAt <= clock.now) continue;
    firstTicks.set(timer, clock.now);
    clock.timerHeap?.remove(timer);
    timer.callAt = clock.now;
    clock.timerHeap?.push(timer);
  }
}

function adapt(clock: SinonClock): FakeTimers {
  const { tick } = clock;
  const dueIn = (timer: object): number => Math.max(0, (timer as SinonTimer).callAt - clock.now);
  let pausedMode: TickMode | undefined;
  return {
    now() {
      // Preferred to `performance`, which is the very object that a test can spy on.
      const time = clock.hrtime?.();
      // Timers know nothing of the fraction that an advance may have left.
      return time
        ? time[0] * 1e3 + Math.floor(time[1] / 1e6)
        : Math.floor(clock.performance?.now() ?? clock.now);
    },
    pending: () => pendingTimers(clock),
    dueIn,
    next() {
      if (clock.jobs?.length) return { timer: clock.jobs, dueIn: 0, isImmediate: true };
      const timer = firstTimer(clock);
      if (!timer) return undefined;
      lengthenZeroInterval(timer);
      return { timer, dueIn: dueIn(timer), isImmediate: timer.immediate };
    },
    runNext: () => (clock.jobs?.length ? clock.runMicrotasks() : clock.next()),
    advance(ms) {
      for (const timer of pendingTimers(clock)) lengthenZeroInterval(timer);
      clock.tick(ms);
    },
    undoDeferrals: () => undoDeferrals(clock),
    isBeingAdvanced: () => clock.duringTick === true,
    pause() {
      if (clock.tickMode && clock.tickMode.mode !== 'manual') {
        pausedMode = clock.tickMode;
        clock.setTickMode?.({ mode: 'manual' });
      } else if (!clock.tickMode && clock.attachedInterval && clock.tick === tick) {
        // Before tick modes, the interval cannot be restarted, so its ticks are dropped.
        clock.tick = (ms) => callStack().some(isAdvancingByItself) || tick(ms);
      }
    },
    resume() {
      clock.tick = tick;
      if (pausedMode && findModernTimers()?.identity === clock) clock.setTickMode?.(pausedMode);
    },
  };
}
