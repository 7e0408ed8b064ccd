// Copying plain data, and carrying the changes made to a copy over to the original.
import { typeTag } from '../../core';

type Fields = Record<string, unknown>;
type Items = Set<unknown>;
type Entries = Map<unknown, unknown>;

function isPlainObject(value: unknown): value is Fields {
  if (typeTag(value) !== 'Object') return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return !prototype || !Object.getPrototypeOf(prototype);
}

/** Copies the containers in a value. A subclass of `Map` stays one. */
export function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return [...(value as unknown[])];
  switch (typeTag(value)) {
    case 'Map': {
      const entries = [...(value as Map<unknown, unknown>)];
      const map = new Map(
        entries.map(([key, item]) => [key, Array.isArray(item) ? copyOf(item) : item]),
      );
      return Object.assign(
        Object.setPrototypeOf(map, Object.getPrototypeOf(value) as object),
        value,
      );
    }
    case 'Set':
      return new Set(value as Set<unknown>);
    case 'WeakMap':
      return new WeakMap();
    default:
      return isPlainObject(value) ? Object.assign(Object.create(null), value) : value;
  }
}

/** Does to `target` what turned `before` into `after`, and returns it. Numbers are counters. */
export function merge(target: unknown, before: unknown, after: unknown): unknown {
  if (before === after || typeTag(after) === 'WeakMap') return target;
  if (typeof after === 'number') return Number(target ?? 0) + after - Number(before ?? 0);
  if (Array.isArray(after)) {
    const added: unknown[] = after.slice((before as unknown[] | undefined)?.length);
    return [...((target ?? []) as unknown[]), ...added];
  }
  if (!target || !before) return after;
  if (typeTag(after) === 'Set') {
    mergeSets(target as Items, before as Items, after as Items);
  } else if (typeTag(after) === 'Map') {
    mergeMaps(target as Entries, before as Entries, after as Entries);
  } else if (!isPlainObject(after)) {
    return after;
  }
  mergeFields(target, before, after as object);
  return target;
}

function mergeSets(target: Items, before: Items, after: Items): void {
  for (const item of before) if (!after.has(item)) target.delete(item);
  for (const item of after) if (!before.has(item)) target.add(item);
}

function mergeMaps(target: Entries, before: Entries, after: Entries): void {
  for (const [key, item] of after) target.set(key, merge(target.get(key), before.get(key), item));
}

export function mergeFields(
  target: object,
  before: object,
  after: object,
  keys = Object.keys(after),
): void {
  for (const key of keys) {
    const [own, old, next] = [target, before, after].map((fields) => (fields as Fields)[key]);
    if (old !== next) (target as Fields)[key] = merge(own, old, next);
  }
}
