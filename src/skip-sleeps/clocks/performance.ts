// Node's monotonic clocks.
import { builtin, nodeGlobal } from '../../node/modules';
import { apply, OwnMath } from '../../node/realm';
import { unfaked } from '../../node/wall-time';
import type { Readings } from './readings';
import type { AnyFunction, Replacements } from './replace';

const NS_PER_MS = 1e6;
const NS_PER_S = 1_000_000_000n;

interface MeasureOptions {
  start?: unknown;
  end?: unknown;
  duration?: unknown;
}

export function shiftPerformance(replace: Replacements, readings: Readings): void {
  const performance = builtin('perf_hooks')?.performance;
  if (!performance) return;
  // On the instance, as this package reads wall time from the prototype.
  replace.set(performance, 'now', () => readings.now());
  replace.wrap(performance, 'mark', (mark) => (...args) => {
    const options = (args[1] ?? {}) as PerformanceMarkOptions;
    if (args.length === 0 || typeof options !== 'object') return apply(mark, performance, args);
    const startTime = options.startTime ?? readings.now();
    return apply(mark, performance, [args[0], { detail: options.detail, startTime }]);
  });
  replace.wrap(performance, 'measure', (measure) => (name, from, endMark) => {
    const options = (typeof from === 'object' && from ? from : {}) as MeasureOptions;
    const { start, end, duration } = options;
    const hasEnd =
      (endMark ?? end) !== undefined || (start !== undefined && duration !== undefined);
    if (hasEnd) return apply(measure, performance, [name, from, endMark]);
    // Node refuses an end mark beside options that have a start.
    return start === undefined
      ? apply(measure, performance, [name, from, readings.now()])
      : apply(measure, performance, [name, { ...options, end: readings.now() }]);
  });
  // So that it and `now()` add up to the date.
  replace.wrapGetter<number>(
    Object.getPrototypeOf(performance) as object,
    'timeOrigin',
    (origin) => origin + readings.dateOffset(),
  );
}

export function shiftEvents(replace: Replacements, readings: Readings): void {
  replace.wrapGetter<number>(
    nodeGlobal.Event.prototype,
    'timeStamp',
    (stamp) => stamp + readings.leadAt(stamp),
  );
}

export function shiftHrtime(replace: Replacements, readings: Readings): void {
  const real = unfaked(process, 'hrtime');
  // Counted from here, as a number can't hold all the nanoseconds of a machine's uptime.
  const origin = real.bigint();
  const { read } = readings.follow(() => Number(real.bigint() - origin) / NS_PER_MS);
  const bigint = (): bigint => origin + BigInt(OwnMath.ceil(read() * NS_PER_MS));
  const hrtime = (since?: [number, number]): [number, number] => {
    // Node checks the argument.
    real(since);
    const total = bigint() - BigInt(since?.[0] ?? 0) * NS_PER_S - BigInt(since?.[1] ?? 0);
    return [Number(total / NS_PER_S), Number(total % NS_PER_S)];
  };
  replace.set(process, 'hrtime', Object.assign(hrtime, { bigint }));
}

export function shiftUptime(replace: Replacements, readings: Readings): void {
  const shifted = (uptime: AnyFunction): AnyFunction => {
    const { read } = readings.follow(() => Number(uptime()) * 1000);
    return () => read() / 1000;
  };
  replace.wrap(process, 'uptime', shifted);
  replace.wrap(builtin('os'), 'uptime', shifted);
}
