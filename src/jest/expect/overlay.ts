// The one place that hooks into `expect`'s private state.
import type { AsyncLocalStorage } from 'node:async_hooks';
import type { Cancel } from '../../core';
import { attemptContext } from '../../host/context';
import { shared } from '../../host/shared';

/** The part of `expect.getState()` that matchers write to. */
export interface ExpectState {
  assertionCalls: number;
  numPassingAsserts: number;
  suppressedErrors: unknown[];
  snapshotState: unknown;
}

/** A stand-in for the state, seen only by the code that one attempt runs. */
export interface Layer {
  state: ExpectState;
  parent: Layer | undefined;
  /** Afterwards, code that merely inherits the attempt's context falls through to the parent. */
  isInFlight: boolean;
}

const KEYS = ['assertionCalls', 'numPassingAsserts', 'suppressedErrors', 'snapshotState'] as const;

function findState(): ExpectState | undefined {
  const holder: unknown = Reflect.get(globalThis, Symbol.for('$$jest-matchers-object'));
  const state = (holder as { state?: ExpectState } | undefined)?.state;
  const isKnown =
    typeof state?.assertionCalls === 'number' && Array.isArray(state.suppressedErrors);
  return isKnown ? state : undefined;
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

  constructor(private readonly storage: AsyncLocalStorage<Layer>) {}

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

  run<T>(layer: Layer, callback: () => T): T {
    return this.storage.run(layer, callback);
  }

  /** The layer of the attempt that the calling code belongs to. */
  currentLayer(): Layer | undefined {
    let layer = this.storage.getStore();
    while (layer && !layer.isInFlight) layer = layer.parent;
    return layer;
  }

  /** The state as the calling code sees it. */
  currentState(): ExpectState {
    return this.currentLayer()?.state ?? this.base;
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
  () => attemptContext && new Overlay(attemptContext as AsyncLocalStorage<Layer>),
);
