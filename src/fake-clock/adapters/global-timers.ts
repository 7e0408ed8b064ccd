type TimerName = 'setTimeout' | 'clearTimeout' | 'setInterval' | 'clearInterval';

/** zone.js wraps the timers that it finds, which with `enableGlobally` are the fake ones. */
const WRAPPED = '__zone_symbol__OriginalDelegate';

/** The function that is installed under this name, if there is one. */
export function globalTimer(name: TimerName): object | undefined {
  const timer = globalThis[name] as { [WRAPPED]?: object } | undefined;
  return timer?.[WRAPPED] ?? timer;
}
