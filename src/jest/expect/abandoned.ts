// An attempt that its wait gave up on may run on, even into later tests. What it had started, such
// as a poller, is the test's from then on. Only the code that its promise still awaits is its own,
// and V8's async stack trace tells which that is.
import type { Cancel } from '../../core';
import { callerOf } from '../../node/call-stack';
import { functionOf } from '../../node/frames';
import { shared } from '../../node/shared';
import type { ExpectState, Layer } from './layer';

const abandoned = shared('abandonedAttempts', () => ({
  count: 0,
  /** The layers of the attempts that have yet to settle, by the name of the function awaiting each. */
  layers: new Map<string, Layer>(),
  /** Each of those functions does so through this one, which is what the stack is searched for. */
  async landmark(settled: Promise<void>): Promise<void> {
    await settled;
  },
}));

/** The layer of the abandoned attempt that awaits the calling code, if any does. */
export function findAbandonedLayer(): Layer | undefined {
  const frame = abandoned.layers.size > 0 ? callerOf(abandoned.landmark) : undefined;
  return frame && abandoned.layers.get(functionOf(frame));
}

/** Keeps the rest of the attempt out of the running test's counts and snapshots, until `settled`. */
export function followAbandoned(
  layer: Layer,
  settled: Promise<void>,
  overlay: { base?: ExpectState; use(): Cancel },
): void {
  abandoned.count++;
  const name = `abandonedAttempt${abandoned.count}`;
  const releaseOverlay = overlay.use();
  const withdrawErrors = passErrorsOn(layer, () => overlay.base?.suppressedErrors ?? []);

  async function awaitAttempt(): Promise<void> {
    abandoned.layers.set(name, layer);
    await abandoned.landmark(settled);
    abandoned.layers.delete(name);
    withdrawErrors();
    releaseOverlay();
  }
  Object.defineProperty(awaitAttempt, 'name', { value: name });
  void awaitAttempt();
}

/**
 * An attempt that never settles may be a loop that calls the test's listeners. So a mismatch fails
 * the running test, and is withdrawn only if the attempt settles.
 */
function passErrorsOn(layer: Layer, errorsOfTest: () => unknown[]): Cancel {
  const passedOn = new Set<unknown>();
  const push = (error: unknown): number => {
    passedOn.add(error);
    return errorsOfTest().push(error);
  };
  layer.state.suppressedErrors = Object.assign([], { push });
  return () => {
    const errors = errorsOfTest();
    errors.splice(0, errors.length, ...errors.filter((error) => !passedOn.has(error)));
  };
}
