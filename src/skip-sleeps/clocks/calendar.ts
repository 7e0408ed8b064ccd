// The other ways of asking for the date, which don't go through `Date`.
import { apply, OwnMath, OwnWeakMap } from '../../node/realm';
import type { Readings } from './readings';
import type { Replacements } from './replace';

type Format = (date?: unknown) => unknown;

export function shiftIntl(replace: Replacements, readings: Readings): void {
  const orNow = (date: unknown): unknown => (date === undefined ? readings.date() : date);
  // A fake `Intl` makes its formats with the real one.
  const { Intl: RealIntl = globalThis.Intl } = originalsOfFakeClock();
  const { prototype } = RealIntl.DateTimeFormat;
  const formats = new OwnWeakMap<Format, Format>();
  replace.wrapGetter<Format>(prototype, 'format', (format) => {
    if (!formats.has(format)) formats.set(format, (date) => format(orNow(date)));
    return formats.get(format) ?? format;
  });
  replace.wrap(
    prototype,
    'formatToParts',
    (formatToParts) =>
      function (date) {
        return apply(formatToParts, this, [orNow(date)]);
      },
  );
}

interface Zoned {
  toPlainDateTime(): unknown;
  toPlainDate(): unknown;
  toPlainTime(): unknown;
}

interface Instant {
  toZonedDateTimeISO(zone: unknown): Zoned;
}

/** Some builds of Node 26 have it. Under `--harmony-temporal`, earlier ones have a draft with `timeZone`. */
interface Temporal {
  Now: { timeZoneId?(): string; timeZone?(): object };
  Instant: new (ns: bigint) => Instant;
}

export function shiftTemporal(replace: Replacements, readings: Readings): void {
  const { Temporal = Reflect.get(globalThis, 'Temporal') as Temporal | undefined } =
    originalsOfFakeClock();
  if (!Temporal) return;
  const { Now, Instant } = Temporal;
  const instant = (): Instant => new Instant(BigInt(OwnMath.floor(readings.date() * 1000)) * 1000n);
  const zoned = (zone: unknown = Now.timeZoneId?.() ?? Now.timeZone?.()): Zoned =>
    instant().toZonedDateTimeISO(zone);
  const methods = {
    instant,
    zonedDateTimeISO: zoned,
    plainDateTimeISO: (zone: unknown) => zoned(zone).toPlainDateTime(),
    plainDateISO: (zone: unknown) => zoned(zone).toPlainDate(),
    plainTimeISO: (zone: unknown) => zoned(zone).toPlainTime(),
  };
  for (const [name, method] of Object.entries(methods)) replace.wrap(Now, name, () => method);
}

function originalsOfFakeClock(): { Intl?: typeof Intl; Temporal?: Temporal } {
  const { clock } = Date as { clock?: { _Intl?: typeof Intl; _Temporal?: Temporal } };
  return { Intl: clock?._Intl, Temporal: clock?._Temporal };
}
