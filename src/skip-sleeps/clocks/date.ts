// `Date`, in the test file's sandbox and outside it.
import { callStack } from '../../node/call-stack';
import { hasFile, readsDateForTest } from '../../node/frames';
import { nodeGlobal } from '../../node/modules';
import { apply, OwnReflect, sourceOf } from '../../node/realm';
import { wallNow, unfaked } from '../../node/wall-time';
import type { Readings } from './readings';
import type { Replacements } from './replace';

type Read = () => number;

export function isNative(code: unknown): boolean {
  return sourceOf(code).includes('[native code]');
}

/** A date that a setup file has mocked stays as it is. Throws if that runs on wall time. */
export function shiftDate(replace: Replacements, readings: Readings): void {
  const read = (): number => readings.wholeDate();
  const GivenDate = unfaked(globalThis, 'Date');
  const RealDate = nativeClassBehind(GivenDate);
  const isMocked = GivenDate !== RealDate || !isNative(GivenDate.now);
  // A mock that falls back on the real date, as jest-date-mock's does, is thus shifted too.
  if (isNative(RealDate.now)) replace.set(RealDate, 'now', read);
  if (GivenDate === RealDate) {
    const fake: DateConstructor | undefined = Date === RealDate ? undefined : Date;
    const ShiftedDate = shiftClass(replace, globalThis, read, () => alignNextFakeDate(ShiftedDate));
    if (fake) globalThis.Date = withConstructor(fake, ShiftedDate);
  }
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
    readings.isDateShifted() && isAskedForTest() ? readings.wholeDate() : realDate();
  replace.set(nodeGlobal.Date, 'now', () => read());
  shiftClass(replace, nodeGlobal, read);
}

/** The frames of `callStack`, of this, of `read` and of what calls that come before the caller's. */
function isAskedForTest(): boolean {
  const caller = callStack(6).slice(4).find(hasFile);
  return !!caller && readsDateForTest(caller);
}

function shiftClass(
  replace: Replacements,
  global: typeof globalThis,
  read: Read,
  beforeFakeTimers?: () => void,
): DateConstructor {
  const RealDate = unfaked(global, 'Date');
  const { toString } = RealDate.prototype;
  const ShiftedDate = new Proxy(RealDate, {
    apply: () => apply(toString, new RealDate(read()), []),
    construct: (_, args, subclass) =>
      OwnReflect.construct(RealDate, args.length > 0 ? args : [read()], subclass) as Date,
    get(_, key, self) {
      // @sinonjs/fake-timers asks this as it is installed.
      if (key === 'isFake') beforeFakeTimers?.();
      return OwnReflect.get(RealDate, key, self) as unknown;
    },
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

/** Passes the next `Date` that is assigned through `withConstructor`, if it is a fake one. */
function alignNextFakeDate(ShiftedDate: DateConstructor): void {
  const field = OwnReflect.getOwnPropertyDescriptor(globalThis, 'Date');
  if (field?.value !== ShiftedDate) return;
  OwnReflect.defineProperty(globalThis, 'Date', {
    get: () => ShiftedDate,
    set(given: DateConstructor & { isFake?: boolean }) {
      const value = given?.isFake ? withConstructor(given, ShiftedDate) : given;
      OwnReflect.defineProperty(globalThis, 'Date', { ...field, value });
    },
  });
}

/**
 * From version 13, @sinonjs/fake-timers gives each date the native class as its `constructor`, for good.
 * It would differ from that of a shifted date, so this makes each anew.
 */
function withConstructor(FakeDate: DateConstructor, ShiftedDate: DateConstructor): DateConstructor {
  return new Proxy(FakeDate, {
    construct(_, args, subclass) {
      const made = OwnReflect.construct(FakeDate, args, subclass) as Date;
      if (!OwnReflect.getOwnPropertyDescriptor(made, 'constructor')) return made;
      const date = OwnReflect.construct(ShiftedDate, [made], subclass) as Date;
      OwnReflect.defineProperty(date, 'constructor', { value: ShiftedDate });
      return date;
    },
  });
}
