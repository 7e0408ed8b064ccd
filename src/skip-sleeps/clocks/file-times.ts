// Adds to a file's times what had been skipped when it got them. Node's bindings give them in an
// array, from which each form of `stat` makes its result.
import { isThenable } from '../../core';
import { apply, listOf, OwnMap, OwnMath, OwnReflect } from '../../node/realm';
import { binding, prototypeIn } from './bindings';
import { FILE_CLOCK_LAG_MS } from './file-writes';
import type { Readings } from './readings';
import type { AnyFunction, Replacements } from './replace';

type Stats = Float64Array | BigInt64Array;

/** Where the seconds of atime, mtime, ctime and birthtime are. The nanoseconds follow each. */
const TIMES = listOf(10, 12, 14, 16);
/** A watcher gets the former stats after the current ones. */
const FIELDS = 18;
const NS_PER_S = 1_000_000_000n;

/** Tells times apart to 10 µs, which is coarser than what `utimes` loses. */
function keyOf(ms: number): number {
  return OwnMath.round(ms * 100);
}

class FileTimes {
  /** What each time has been shifted by, so that it never seems to change. */
  private readonly leads = new OwnMap<number, number>();

  constructor(private readonly readings: Readings) {}

  /** A time that the program gives is shifted already. */
  keep(seconds: unknown): void {
    this.leads.set(keyOf(Number(seconds) * 1000), 0);
  }

  shift(result: unknown, offset = 0): unknown {
    if (!ArrayBuffer.isView(result) || this.readings.isDateReal) return result;
    const stats = result as Stats;
    for (const index of TIMES.map((each) => each + offset)) {
      const seconds = stats[index] ?? 0;
      const ns = stats[index + 1] ?? 0;
      const lead = this.leadOf(Number(seconds) * 1000 + Number(ns) / 1e6);
      if (lead === 0) continue;
      const total = BigInt(seconds) * NS_PER_S + BigInt(ns) + BigInt(OwnMath.round(lead * 1e6));
      const asField = typeof seconds === 'bigint' ? BigInt : Number;
      stats[index] = asField(total / NS_PER_S);
      stats[index + 1] = asField(total % NS_PER_S);
    }
    return stats;
  }

  private leadOf(ms: number): number {
    const lead = this.leads.get(keyOf(ms)) ?? this.readings.leadAtDate(ms, FILE_CLOCK_LAG_MS);
    this.leads.set(keyOf(ms), lead);
    return lead;
  }
}

/** Makes the callback that is on `owner` get shifted stats. */
function shiftCallback(owner: object, name: string, shift: (stats: unknown) => void): void {
  const callback = OwnReflect.get(owner, name) as AnyFunction;
  OwnReflect.set(owner, name, function (this: unknown, ...args: unknown[]) {
    shift(args[1]);
    return apply(callback, this, args);
  });
}

export function shiftFileTimes(replace: Replacements, readings: Readings): void {
  const times = new FileTimes(readings);
  const fs = binding('fs');

  const shifting = (stat: AnyFunction): AnyFunction =>
    function (...args) {
      const request = args[2];
      if (typeof request === 'object' && request && 'oncomplete' in request) {
        shiftCallback(request, 'oncomplete', (stats) => times.shift(stats));
      }
      const result = apply(stat, this, args);
      return isThenable(result) ? result.then((stats) => times.shift(stats)) : times.shift(result);
    };
  const keeping = (utimes: AnyFunction): AnyFunction =>
    function (...args) {
      for (const seconds of listOf(args[1], args[2])) times.keep(seconds);
      return apply(utimes, this, args);
    };
  for (const prefix of ['', 'l', 'f']) {
    replace.wrap(fs, `${prefix}stat`, shifting);
    replace.wrap(fs, `${prefix}utimes`, keeping);
  }

  const shiftBoth = (stats: unknown): unknown => times.shift(times.shift(stats), FIELDS);
  replace.wrap(
    prototypeIn(fs, 'StatWatcher'),
    'start',
    (start) =>
      function (...args) {
        shiftCallback(this as object, 'onchange', shiftBoth);
        return apply(start, this, args);
      },
  );
}
