// The one place that knows the inside of Jest's legacy fake timers, which are mock functions.
import { ignore, type Cancel } from '../../core';
import { jestGlobals, nodeGlobal } from '../../node/modules';
import type { FakeTimers, InstalledTimers } from './adapter';
import { globalTimer } from './global-timers';

interface LegacyTimer {
  type: 'timeout' | 'interval';
  expiry: number;
  interval?: number;
  callback(): void;
}

type Table = Map<string, LegacyTimer>;
type Entry = { id: string; timer: LegacyTimer };
type SetTimer = (callback: () => void, ms: number) => unknown;

interface Mock {
  getMockImplementation?(): SetTimer | undefined;
  mockImplementation?(setTimer: SetTimer): unknown;
}

/** Far more than floating point loses, and far less than a test can mean. */
const ROUNDING_MS = 1e-6;
const PROMISIFY = Symbol.for('nodejs.util.promisify.custom');

export function findLegacyTimers(): InstalledTimers | undefined {
  const mock = globalTimer('setTimeout') ?? {};
  // A mere spy is a mock function too, but cannot be promisified.
  if (!('_isMockFunction' in mock && PROMISIFY in mock)) return undefined;
  // Calling the implementation leaves no entry in the mock's records.
  const open = (): FakeTimers | undefined => adapt((mock as Mock).getMockImplementation?.());
  return { identity: mock, open, onSet: (listener) => onCall(mock as Mock, listener) };
}

function onCall(mock: Mock, listener: () => void): Cancel {
  const setTimer = mock.getMockImplementation?.();
  if (!setTimer) return ignore;
  mock.mockImplementation?.((...args) => {
    listener();
    return setTimer(...args);
  });
  return () => void mock.mockImplementation?.(setTimer);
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

/**
 * Lets Jest work on an empty table for a moment, so that its clock can be read and moved with no
 * timer run, however many there are.
 */
function standInFor(table: Table): <T>(use: (standIn: Table) => T) => T {
  const standIn: Table = new Map();
  const prototype = Object.getPrototypeOf(table) as object;
  const forwarding = new Proxy(standIn, {
    get(_, key) {
      const member: unknown = Reflect.get(standIn, key);
      return typeof member === 'function' ? member.bind(standIn) : member;
    },
  });
  return (use) => {
    Object.setPrototypeOf(table, forwarding);
    try {
      return use(standIn);
    } finally {
      Object.setPrototypeOf(table, prototype);
      standIn.clear();
    }
  };
}

/** Of timers that are due together, the oldest. */
function firstEntry(table: Table): Entry | undefined {
  let first: Entry | undefined;
  table.forEach((timer, id) => {
    if (!first || timer.expiry < first.timer.expiry) first = { id, timer };
  });
  return first;
}

function adapt(setTimer: SetTimer | undefined): FakeTimers | undefined {
  const { advanceTimersByTime } = jestGlobals().jest ?? {};
  const table = setTimer && advanceTimersByTime && findTable(setTimer);
  if (!table) return undefined;
  const withStandIn = standInFor(table);

  // Before Jest 29.1 there is no `jest.now`, but a timer of 0 ms expires now.
  const now = (): number =>
    withStandIn((standIn) => {
      setTimer(ignore, 0);
      return firstEntry(standIn)?.timer.expiry ?? 0;
    });
  // Jest would run a whole instant in one go, with no promises between, and never leave a chain.
  const moveTo = (time: number): void => {
    const distance = time - now();
    if (distance <= 0) return;
    withStandIn((standIn) => {
      // Before Jest 29.1, time moves only towards a timer.
      standIn.set('target', { type: 'timeout', expiry: time, callback: ignore });
      advanceTimersByTime(distance);
    });
  };
  const run = (entry: Entry | undefined): void => {
    if (!entry || !table.has(entry.id)) return;
    const { id, timer } = entry;
    moveTo(timer.expiry);
    if (timer.type === 'interval') timer.expiry = now() + Math.max(1, Number(timer.interval) || 0);
    else table.delete(id);
    timer.callback();
  };
  // This clock keeps fractions, so whole milliseconds are counted from where it stands.
  const origin = now();
  const wholeMsAt = (time: number): number => Math.floor(time - origin + ROUNDING_MS);
  const dueIn = ({ expiry }: LegacyTimer): number => {
    const time = now();
    return expiry <= time ? 0 : Math.ceil(expiry - origin - ROUNDING_MS) - wholeMsAt(time);
  };
  return {
    now: () => Math.floor(origin) + wholeMsAt(now()),
    pending: () => table.values(),
    dueIn: (timer) => dueIn(timer as LegacyTimer),
    next() {
      const timer = firstEntry(table)?.timer;
      return timer && { timer, dueIn: dueIn(timer) };
    },
    runNext: () => run(firstEntry(table)),
    advance(ms) {
      const end = origin + wholeMsAt(now()) + ms;
      const due = [...table].filter(([, timer]) => timer.expiry <= end);
      due.sort(([, a], [, b]) => a.expiry - b.expiry);
      for (const [id, timer] of due) run({ id, timer });
      moveTo(end);
    },
  };
}
