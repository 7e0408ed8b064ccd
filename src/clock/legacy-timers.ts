// The one place that knows the inside of Jest's legacy fake timers, which are mock functions.
import { ignore } from '../core';
import { jestGlobals, nodeGlobal } from '../host/modules';
import type { FakeTimers, InstalledTimers } from './fake-timers';

interface LegacyTimer {
  type: 'timeout' | 'interval';
  expiry: number;
  interval?: number;
  callback(): void;
}

type Table = Map<string, LegacyTimer>;
type SetTimer = (callback: () => void, ms: number) => unknown;

const PROMISIFY = Symbol.for('nodejs.util.promisify.custom');

export function findLegacyTimers(): InstalledTimers | undefined {
  const mock: object = globalThis.setTimeout;
  // A mere spy is a mock function too, but cannot be promisified.
  if (!('_isMockFunction' in mock && PROMISIFY in mock)) return undefined;
  // Calling the implementation leaves no entry in the mock's records.
  const { getMockImplementation } = mock as { getMockImplementation?: () => SetTimer | undefined };
  return { identity: mock, open: () => adapt(getMockImplementation?.()) };
}

/** Jest has no way to ask when timers are due, so this watches where it stores one. */
function findTable(setTimer: SetTimer): Table | undefined {
  const { prototype } = nodeGlobal.Map;
  const { set } = prototype;
  const tables: Table[] = [];
  prototype.set = function (this: Table, key: string, timer?: LegacyTimer) {
    if (typeof timer?.expiry !== 'number') return set.call(this, key, timer);
    tables.push(this);
    return this;
  };
  try {
    setTimer(ignore, 0);
  } finally {
    prototype.set = set;
  }
  return tables[0];
}

function adapt(setTimer: SetTimer | undefined): FakeTimers | undefined {
  const { advanceTimersByTime } = jestGlobals().jest ?? {};
  const table = setTimer && advanceTimersByTime && findTable(setTimer);
  if (!table) return undefined;

  const inOrder = (): [string, LegacyTimer][] =>
    [...table].sort(([, a], [, b]) => a.expiry - b.expiry);
  // Before Jest 29.1 there is no `jest.now`, but a timer of 0 ms expires now.
  const now = (): number => {
    const { size } = table;
    setTimer(ignore, 0);
    const [id, probe] = [...table][size] ?? [];
    table.delete(id!);
    return probe?.expiry ?? 0;
  };
  // Jest would run a whole instant in one go, with no promises between, and never leave a chain.
  const moveTo = (time: number): void => {
    const [entries, distance] = [[...table], time - now()];
    table.clear();
    // Before Jest 29.1, time moves only towards a timer.
    table.set('target', { type: 'timeout', expiry: time, callback: ignore });
    if (distance > 0) advanceTimersByTime(distance);
    table.clear();
    for (const [id, timer] of entries) table.set(id, timer);
  };
  const run = ([id, timer]: [string, LegacyTimer]): void => {
    if (!table.has(id)) return;
    moveTo(timer.expiry);
    if (timer.type === 'interval') timer.expiry = now() + Math.max(1, Number(timer.interval) || 0);
    else table.delete(id);
    timer.callback();
  };
  return {
    now,
    count: () => table.size,
    next: () => (table.size ? { dueIn: Math.max(0, inOrder()[0]![1].expiry - now()) } : undefined),
    runNext: () => run(inOrder()[0]!),
    advance(ms) {
      const end = now() + ms;
      for (const entry of inOrder()) if (entry[1].expiry <= end) run(entry);
      moveTo(end);
    },
  };
}
