import { BUILT_IN_SETTINGS, WAIT_CHECKS, checkOptions } from '../core';
import type { Settings, WaitOptions } from '../core';
import { shared } from '../node/shared';

/** The options that waits fall back on. */
export interface Defaults extends Omit<WaitOptions, 'until'> {
  /** How long to keep trying, in milliseconds. */
  timeout: number;
  /** The longest gap between attempts, in milliseconds. Setting it leaves `eager` on. */
  interval: number;
}

export const defaults = shared('defaults', () => ({ ...BUILT_IN_SETTINGS })) as Defaults;

/**
 * Checks the options and merges them into `waitFor.defaults`. `undefined` restores an option.
 * Called from a setup file, it holds for every test file.
 */
export function configure(options: Omit<WaitOptions, 'until'>): void {
  const checked = checkOptions(options, WAIT_CHECKS);
  restore(Object.keys(options ?? {}));
  Object.assign(defaults, checked);
}

/** Restores the built-in defaults, which also undoes what a setup file configured. */
export function resetDefaults(): void {
  restore(Object.keys({ ...BUILT_IN_SETTINGS, ...defaults }));
}

function restore(names: string[]): void {
  for (const name of names) {
    if (name in BUILT_IN_SETTINGS)
      Reflect.set(defaults, name, Reflect.get(BUILT_IN_SETTINGS, name));
    else Reflect.deleteProperty(defaults, name);
  }
}

/** A call's options over the defaults, which are checked here as anyone may assign to them. */
export function withDefaults(
  options: Partial<Settings>,
  fallback: WaitOptions = defaults,
): Settings & { restsAfterBlocking?: boolean } {
  return {
    ...BUILT_IN_SETTINGS,
    ...checkOptions(fallback, WAIT_CHECKS, 'defaults.'),
    ...(options.interval === undefined ? { restsAfterBlocking: true } : { eager: false }),
    ...options,
  };
}
