/** About one line of a terminal. */
const LONGEST_SHOWN = 100;

/** A value's built-in type, such as `Date`. Unlike `instanceof`, it holds across realms. */
export function typeTag(value: unknown): string {
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}

/** Also true of errors from another realm, such as Node's own inside Jest's sandbox. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || ['Error', 'DOMException'].includes(typeTag(value));
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

export function ignore(): void {}

/** The engine's own `Promise`, even where a polyfill has taken the name. */
export const NativePromise = (async () => {})().constructor as PromiseConstructor;

export function truncate(text: string): string {
  // Joining copies the characters, where a plain slice would keep a huge string alive.
  const kept = [...text.slice(0, LONGEST_SHOWN)].join('');
  return text.length > LONGEST_SHOWN ? `${kept}…` : kept;
}

/** A short rendering of any value for a message. Never throws. */
export function show(value: unknown): string {
  try {
    if (typeof value === 'function') return 'a function';
    if (typeof value === 'bigint') return `${value}n`;
    if (isThenable(value)) return 'a promise';
    const asJson = typeof value === 'string' || (typeof value === 'object' && !isError(value));
    return truncate(asJson ? JSON.stringify(value) : String(value));
  } catch {
    return 'an object';
  }
}
