// The one place that hooks into `expect`'s private state.
import type { Cancel } from '../../core';
import { attemptContext } from '../../host/context';
import { shared } from '../../host/shared';
import { currentLayer, type ExpectState } from './layer';

const KEYS = ['assertionCalls', 'numPassingAsserts', 'suppressedErrors'] as const;

/** Vitest keeps the same object as Jest, for the sake of Jest's matchers. */
export function findExpectInternals(): {
  state?: Partial<ExpectState> & { snapshotState?: unknown };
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

/** Routes reads and writes of the state to the calling attempt's layer, while any wait runs. */
class Overlay {
  private holds = 0;
  private uninstall?: Cancel;
  /** The true values, while the overlay is installed. */
  private base!: ExpectState;

  /** Keeps the overlay installed until released. Gives `undefined` if the state is not as known. */
  hold(): Cancel | undefined {
    this.uninstall ??= this.install();
    if (!this.uninstall) return undefined;
    this.holds++;
    return () => {
      if (--this.holds > 0) return;
      this.uninstall?.();
      this.uninstall = undefined;
    };
  }

  /** The state as the calling code sees it. */
  currentState(): ExpectState {
    return currentLayer()?.state ?? this.base;
  }

  private install(): Cancel | undefined {
    const state = findState();
    if (!state) return undefined;
    const keys = KEYS.filter((key) => isPlainField(state, key));
    if (!keys.includes('assertionCalls') || !keys.includes('suppressedErrors')) return undefined;
    this.base = { ...state };
    for (const key of keys) {
      Object.defineProperty(state, key, {
        get: () => this.currentState()[key],
        set: (value) => Reflect.set(this.currentState(), key, value),
      });
    }
    return () => {
      for (const key of keys) {
        Object.defineProperty(state, key, { value: this.base[key], writable: true });
      }
    };
  }
}

export const overlay: Overlay | undefined = shared(
  'overlay',
  () => attemptContext && new Overlay(),
);
