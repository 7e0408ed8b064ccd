// Adds the time that has been skipped to each way of reading the time. No clock ever stands still.
import { skipping } from '../clock/skipped-time';
import { ignore, type Cancel } from '../core';
import { callStack } from '../host/hook/call-stack';
import { builtin, jestGlobals, nodeGlobal } from '../host/modules';
import { unfaked } from '../host/real-timers';

const NS_PER_MS = 1_000_000n;
const NS_PER_S = 1_000_000_000n;

/** Gives what undoes the changes outside the test file's sandbox. */
export function shiftClocks(): Cancel {
  shiftDate();
  shiftHrtime();
  const restores = [shiftNow(builtin('perf_hooks')?.performance), shiftStartOfFakeTimers()];
  shiftWindow();
  return () => restores.forEach((restore) => restore());
}

/** Gives what undoes it. Under fake timers it replaces the real function, which their clock keeps. */
function replace<Owner extends object, Name extends keyof Owner & string>(
  owner: Owner,
  name: Name,
  value: unknown,
): Cancel {
  const { clock } = owner[name] as { clock?: object };
  const [holder, key] = clock && `_${name}` in clock ? [clock, `_${name}`] : [owner, name];
  const former = Reflect.getOwnPropertyDescriptor(holder, key);
  const enumerable = former?.enumerable ?? false;
  Reflect.defineProperty(holder, key, { value, enumerable, writable: true, configurable: true });
  return () =>
    former ? Reflect.defineProperty(holder, key, former) : Reflect.deleteProperty(holder, key);
}

function isMocked(code: unknown): boolean {
  return !Function.prototype.toString.call(code).includes('[native code]');
}

/** A date that a setup file has mocked stays as it is. */
function shiftDate(): void {
  const RealDate = unfaked(globalThis, 'Date');
  if (isMocked(RealDate)) return;
  const { getTime } = RealDate.prototype;
  const now = (): number => getTime.call(new RealDate()) + skipping.ms;
  const ShiftedDate = new Proxy(RealDate, {
    apply: () => new RealDate(now()).toString(),
    construct: (_, args, subclass) =>
      Reflect.construct(RealDate, args.length > 0 ? args : [now()], subclass) as Date,
  });
  if (!isMocked(RealDate.now)) replace(RealDate, 'now', now);
  replace(globalThis, 'Date', ShiftedDate);
  // Deep equality in many libraries asks whether `date.constructor === Date`.
  RealDate.prototype.constructor = ShiftedDate;
  treatAsOneType(RealDate, ShiftedDate);
}

/** A fake clock's dates keep the original constructor, which early releases of Jest 30 compare. */
function treatAsOneType(...types: DateConstructor[]): void {
  const isDate = (value: unknown): value is Date =>
    types.some((type) => value instanceof type && value.constructor === type);
  const { expect } = jestGlobals() as { expect?: { addEqualityTesters?(testers: unknown): void } };
  expect?.addEqualityTesters?.([
    (a: unknown, b: unknown) =>
      isDate(a) && isDate(b) && a.constructor !== b.constructor ? Object.is(+a, +b) : undefined,
  ]);
}

function shiftHrtime(): void {
  const real = unfaked(process, 'hrtime');
  const bigint = (): bigint => real.bigint() + BigInt(skipping.ms) * NS_PER_MS;
  const hrtime = (since?: [number, number]): [number, number] => {
    const [seconds, ns] = real(since);
    const total = BigInt(seconds) * NS_PER_S + BigInt(ns) + BigInt(skipping.ms) * NS_PER_MS;
    return [Number(total / NS_PER_S), Number(total % NS_PER_S)];
  };
  replace(process, 'hrtime', Object.assign(hrtime, { bigint }));
}

function shiftNow(performance: { now(): number } | undefined): Cancel {
  if (!performance) return ignore;
  const real = performance.now.bind(performance);
  return replace(performance, 'now', () => real() + skipping.ms);
}

/** From version 20, jsdom reads Node's `performance.now`, which is shifted already. */
function shiftWindow(): void {
  const performance = unfaked(globalThis, 'performance') as Performance | undefined;
  if (!performance || followsSkips(performance)) return;
  shiftNow(performance);
  if (!globalThis.requestAnimationFrame) return;
  const request = unfaked(globalThis, 'requestAnimationFrame');
  replace(globalThis, 'requestAnimationFrame', (callback: FrameRequestCallback) =>
    request((time) => callback(time + skipping.ms)),
  );
}

function followsSkips(performance: Performance): boolean {
  const trial = 1e9;
  const before = performance.now();
  skipping.ms += trial;
  const after = performance.now();
  skipping.ms -= trial;
  return after - before >= trial;
}

/** Jest starts a fake clock at the date outside the sandbox, to which it would otherwise go back. */
function shiftStartOfFakeTimers(): Cancel {
  const real = nodeGlobal.Date.now;
  const now = (): number => real() + (skipping.ms > 0 && isAskedByFakeTimers() ? skipping.ms : 0);
  return replace(nodeGlobal.Date, 'now', now);
}

function isAskedByFakeTimers(): boolean {
  const caller = callStack(4).at(-1);
  return (
    /[\\/]@jest[\\/]fake-timers[\\/]/.test(caller?.getFileName() ?? '') &&
    caller?.getFunctionName() !== 'getRealSystemTime'
  );
}
