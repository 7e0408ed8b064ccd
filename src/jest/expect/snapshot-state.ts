// The one place that knows the inside of jest-snapshot's SnapshotState.
import { typeTag } from '../../core';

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
  snapshotFormat: object;
  matched: number;
  unmatched: number;
  match(options: MatchOptions): MatchResult;
  /** Counts a snapshot whose property matchers failed. */
  fail(...args: unknown[]): string;
}

export function isSnapshotState(value: unknown): value is SnapshotState {
  const state = value as Partial<SnapshotState> | undefined;
  return (
    typeof state?.match === 'function' &&
    typeof state.fail === 'function' &&
    typeof state._updateSnapshot === 'string' &&
    typeof state.snapshotFormat === 'object'
  );
}

export function isUpdating(state: SnapshotState): boolean {
  return state._updateSnapshot === 'all';
}

function copyField(value: unknown): unknown {
  if (Array.isArray(value)) return [...(value as unknown[])];
  switch (typeTag(value)) {
    case 'Map':
      return new Map(value as Map<unknown, unknown>);
    case 'Set':
      return new Set(value as Set<unknown>);
    case 'WeakMap':
      return new WeakMap();
    case 'Object':
      return Object.assign(Object.create(null), value);
    default:
      return value;
  }
}

/** A copy to try matches on. It accepts new snapshots as Jest would, but updates none. */
export function scratchCopy(state: SnapshotState): SnapshotState {
  const copy = Object.create(Object.getPrototypeOf(state) as object) as SnapshotState;
  for (const [key, value] of Object.entries(state)) Reflect.set(copy, key, copyField(value));
  if (isUpdating(copy)) copy._updateSnapshot = 'new';
  return copy;
}

/** Runs `action` with some of the state's fields replaced. */
function withFields<T>(state: SnapshotState, fields: Partial<SnapshotState>, action: () => T): T {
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
  return withFields(state, { matched: state.matched, unmatched: state.unmatched }, action);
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
  const snapshotFormat = { plugins: [{ test: () => true, serialize: () => actual }] };
  return (target) => withFields(target, { snapshotFormat }, () => target.match(options));
}
