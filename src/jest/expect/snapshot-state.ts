// The private fields of Jest's and Vitest's SnapshotState.
import { copyOf, mergeFields } from './merge';

type UpdateMode = 'all' | 'new' | 'none';

export interface MatchOptions {
  received: unknown;
  /** Where an inline snapshot gets written. */
  error?: Error;
  isInline?: boolean;
  inlineSnapshot?: string;
}

export interface MatchResult {
  pass: boolean;
  actual: string;
}

export interface SnapshotState {
  _updateSnapshot: UpdateMode;
  /** How many snapshots each test has taken, which numbers their keys. */
  _counters?: Map<string, number>;
  unmatched: number | { total(): number };
  match(options: MatchOptions): MatchResult;
  /** Counts a snapshot whose property matchers failed. */
  fail(...args: unknown[]): string;
}

const COPY = Symbol.for('jest-wait-for.copy');
const COUNTS = /^_?(un)?matched$/;
/** The fields that hold what is to be saved, or count it. */
const WRITES = /^_?(snapshotData|inlineSnapshots|rawSnapshots|dirty|added|updated)$/;

/** Before Jest 29.1 the name has an underscore. */
function formatKey(state: object): string {
  return '_snapshotFormat' in state ? '_snapshotFormat' : 'snapshotFormat';
}

function hasMethods(value: unknown, ...names: string[]): value is SnapshotState {
  const state = value as Record<string, unknown> | undefined;
  return (
    typeof state?._updateSnapshot === 'string' &&
    names.every((name) => typeof state[name] === 'function')
  );
}

export function isJestState(value: unknown): value is SnapshotState {
  if (!hasMethods(value, 'match', 'fail')) return false;
  return '_snapshotFormat' in value || typeof Reflect.get(value, 'snapshotFormat') === 'object';
}

export function isVitestState(value: unknown): value is SnapshotState {
  return hasMethods(value, 'match', 'pack');
}

export function isUpdating(state: SnapshotState): boolean {
  return state._updateSnapshot === 'all';
}

export function countMismatches({ unmatched }: SnapshotState): number {
  return typeof unmatched === 'number' ? unmatched : unmatched.total();
}

export function shallowCopy(state: SnapshotState): SnapshotState {
  const prototype = Object.getPrototypeOf(state) as object;
  return Object.assign(Object.create(prototype, { [COPY]: {} }) as object, state);
}

export function isCopy(state: SnapshotState): boolean {
  return COPY in state;
}

/** A copy to try matches on. It accepts new snapshots as Jest would, but by default updates none. */
export function scratchCopy(state: SnapshotState, mayUpdate = false): SnapshotState {
  const copy = shallowCopy(state);
  for (const [key, value] of Object.entries(state)) Reflect.set(copy, key, copyOf(value));
  if (isUpdating(copy) && !mayUpdate) copy._updateSnapshot = 'new';
  return copy;
}

/** Carries over what was done to the fields of a copy. A state that may not write takes no writes. */
export function applyChanges(
  state: SnapshotState,
  before: SnapshotState,
  after: SnapshotState,
): void {
  const keys = Object.keys(after).filter(
    (key) => state._updateSnapshot !== 'none' || !WRITES.test(key),
  );
  mergeFields(state, before, after, keys);
}

/** Whether a key that was taken on a copy has since been taken in `state` too. */
export function isKeyTaken(
  state: SnapshotState,
  before: SnapshotState,
  after: SnapshotState,
): boolean {
  return [...(after._counters ?? [])].some(([name, count]) => {
    const [then, now] = [before, state].map(({ _counters }) => _counters?.get(name) ?? 0);
    return count !== then && now !== then;
  });
}

/** Runs `action` with some of the state's fields replaced. */
function withFields<T>(state: SnapshotState, fields: object, action: () => T): T {
  const saved = Object.keys(fields).map((key) => [key, Reflect.get(state, key) as unknown]);
  Object.assign(state, fields);
  try {
    return action();
  } finally {
    Object.assign(state, Object.fromEntries(saved));
  }
}

export function withoutWriting<T>(state: SnapshotState, action: () => T): T {
  return withFields(state, { _updateSnapshot: 'none' }, action);
}

export function withoutCounting<T>(state: SnapshotState, action: () => T): T {
  const counts = Object.entries(state).filter(([key]) => COUNTS.test(key));
  return withFields(state, Object.fromEntries(counts.map(([key, n]) => [key, copyOf(n)])), action);
}

/** Serializes the value now, and returns a match that can be run later, whatever becomes of it. */
export function freezeMatch(
  state: SnapshotState,
  options: MatchOptions,
): (target: SnapshotState) => MatchResult {
  // A match against nothing reports the serialized value.
  const scratch = scratchCopy(state);
  const probe = { ...options, isInline: true, inlineSnapshot: undefined };
  const { actual } = withoutWriting(scratch, () => scratch.match(probe));
  const format = { plugins: [{ test: () => true, serialize: () => actual }] };
  return (target) =>
    withFields(target, { [formatKey(state)]: format }, () => target.match(options));
}
