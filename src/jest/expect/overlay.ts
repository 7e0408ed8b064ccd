// Hooks into `expect`'s private state.
import { ignore, type Cancel } from '../../core';
import { attemptContext } from '../../node/hook/context';
import { whileInUse } from '../../node/in-use';
import { shared } from '../../node/shared';
import { currentLayer, layerInFlight } from './current-layer';
import type { ExpectState } from './layer';

const KEYS = ['assertionCalls', 'numPassingAsserts', 'suppressedErrors'] as const;

/** Vitest keeps the same object as Jest, for the sake of Jest's matchers. */
export function findExpectInternals(): {
  state?: Partial<ExpectState> & {
    snapshotState?: unknown;
    currentConcurrentTestName?(): string | undefined;
  };
  matchers?: object;
} {
  return (Reflect.get(globalThis, Symbol.for('$$jest-matchers-object')) as object) ?? {};
}

function findState(): ExpectState | undefined {
  const { state } = findExpectInternals();
  const isKnown =
    typeof state?.assertionCalls === 'number' && Array.isArray(state.suppressedErrors);
  return isKnown ? (state as ExpectState) : undefined;
}

function isPlainField(state: ExpectState, key: string): boolean {
  const field = Object.getOwnPropertyDescriptor(state, key);
  return field?.configurable === true && field.writable === true;
}

/** Past this many assertions, a test that has not asked for their number is taken not to. Walking the stack for each would make `expect` about four times as slow. */
const MOST_COUNTED = 50;

/** Bounds what a test pays for telling its assertions from those of an abandoned attempt. */
function mayCountMatter(state: ExpectState, { assertionCalls }: ExpectState): boolean {
  return assertionCalls < MOST_COUNTED || typeof state.expectedAssertionsNumber === 'number';
}

/** Routes reads and writes of the state to the calling attempt's layer, while any wait runs. */
class Overlay {
  /** The true values. Set only while the overlay is installed. */
  base?: ExpectState;

  /** Keeps the overlay installed until released, if the state is as known. */
  readonly use: () => Cancel = whileInUse(() => this.install());

  /** The state as the calling code sees it. */
  currentState(): ExpectState | undefined {
    return this.base && (currentLayer()?.state ?? this.base);
  }

  private install(): Cancel {
    const state = findState();
    if (!state) return ignore;
    const keys = KEYS.filter((key) => isPlainField(state, key));
    if (!keys.includes('assertionCalls') || !keys.includes('suppressedErrors')) return ignore;
    const base = { ...state };
    this.base = base;
    const ofCaller = (): ExpectState =>
      (mayCountMatter(state, base) ? currentLayer() : layerInFlight())?.state ?? base;
    for (const key of keys) {
      Object.defineProperty(state, key, {
        get: () => ofCaller()[key],
        set: (value) => Reflect.set(ofCaller(), key, value),
      });
    }
    return () => {
      this.base = undefined;
      for (const key of keys) {
        Object.defineProperty(state, key, { value: base[key], writable: true });
      }
    };
  }
}

export const overlay: Overlay | undefined = shared(
  'expectOverlay',
  () => attemptContext && new Overlay(),
);
