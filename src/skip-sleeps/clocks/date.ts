// `Date`, in the test file's sandbox and outside it.
import { callStack } from '../../node/call-stack';
import { hasFile, readsDateForTest } from '../../node/frames';
import { sourceOf } from '../../node/realm';
import { jestGlobals, nodeGlobal } from '../../node/modules';
import { wallNow, unfaked } from '../../node/wall-time';
import type { Readings } from './readings';
import type { Replacements } from './replace';

type Read = () => number;

export function isNative(code: unknown): boolean {
  return sourceOf(code).includes('[native code]');
}

/** A date that a setup file has mocked stays as it is. Throws if that runs on wall time. */
export function shiftDate(replace: Replacements, readings: Readings): void {
  const read = (): number => Math.floor(readings.date());
  const GivenDate = unfaked(globalThis, 'Date');
  const RealDate = nativeClassBehind(GivenDate);
  const isMocked = GivenDate !== RealDate || !isNative(GivenDate.now);
  // A mock that falls back on the real date, as jest-date-mock's does, is thus shifted too.
  if (isNative(RealDate.now)) replace.set(RealDate, 'now', read);
  if (GivenDate === RealDate) treatAsOneType(RealDate, shiftClass(replace, globalThis, read));
  if (!isMocked) return;

  const clocks: Read[] = [() => GivenDate.now(), () => +new (unfaked(globalThis, 'Date'))()];
  if (clocks.some((clock) => !readings.isBehind(clock) && isRunning(clock))) {
    throw new TypeError('It is a mock that reads the real time.');
  }
}

/** jsdom, its cookies and Jest's fake timers read it there. So does Jest itself, for its reports. */
export function shiftDateOutside(replace: Replacements, readings: Readings): void {
  const { now: realDate } = nodeGlobal.Date;
  const read = (): number =>
    readings.lead() !== 0 && isAskedForTest() ? Math.floor(readings.date()) : realDate();
  replace.set(nodeGlobal.Date, 'now', () => read());
  shiftClass(replace, nodeGlobal, read);
}

/** The frames of `callStack`, of this, of `read` and of what calls that come before the caller's. */
function isAskedForTest(): boolean {
  const caller = callStack(6).slice(4).find(hasFile);
  return !!caller && readsDateForTest(caller);
}

function shiftClass(replace: Replacements, global: typeof globalThis, read: Read): DateConstructor {
  const RealDate = unfaked(global, 'Date');
  const ShiftedDate = new Proxy(RealDate, {
    apply: () => new RealDate(read()).toString(),
    construct: (_, args, subclass) =>
      Reflect.construct(RealDate, args.length > 0 ? args : [read()], subclass) as Date,
  });
  replace.set(global, 'Date', ShiftedDate);
  // Deep equality in many libraries asks whether `date.constructor === Date`.
  replace.set(RealDate.prototype, 'constructor', ShiftedDate);
  return ShiftedDate;
}

function nativeClassBehind(GivenDate: DateConstructor): DateConstructor {
  if (isNative(GivenDate)) return GivenDate;
  let prototype = Object.getPrototypeOf(new GivenDate(0)) as object;
  while (!isNative(prototype.constructor)) prototype = Object.getPrototypeOf(prototype) as object;
  return prototype.constructor as DateConstructor;
}

export function isRunning(clock: Read): boolean {
  const first = clock();
  // Long enough for a clock of whole ms to have ticked.
  for (const end = wallNow() + 2; wallNow() < end;);
  return clock() !== first;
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
