// React warns of an update unless this global is true just when it has a queue for `act`. Each `act`
// and `asyncWrapper` saves it, sets it, and restores it at its end.
import { ignore, unwrap, whenSettled, type Cancel } from '../../core';
import { whileInUse } from '../../node/in-use';

const FLAG = 'IS_REACT_ACT_ENVIRONMENT';

let isQueueing = false;

/** Until this is cancelled, a flag that is held reads as true, whatever is written to it. */
export const reportQueueing: () => Cancel = whileInUse(() => {
  isQueueing = true;
  return () => {
    isQueueing = false;
  };
});

/** Turns the flag off, so that React renders with no `act`, and gives what restores it. */
export const holdActFlag: () => Cancel = whileInUse(() => {
  const original = Object.getOwnPropertyDescriptor(globalThis, FLAG);
  if (original?.configurable === false) return ignore;
  let value: unknown = false;
  let writes = 0;
  Object.defineProperty(globalThis, FLAG, {
    configurable: true,
    get: () => isQueueing || value,
    set(next: unknown) {
      value = next;
      writes++;
    },
  });
  return () => {
    if (original) Object.defineProperty(globalThis, FLAG, original);
    else Reflect.deleteProperty(globalThis, FLAG);
    // Writes come in pairs. An odd one is the end of an `asyncWrapper` that had turned the flag off
    // before the wait began, as in `fastForward(user.click(button))`.
    if (original?.value === false && writes % 2 === 1) Reflect.set(globalThis, FLAG, true);
  };
});

/**
 * A `findBy…` saves the flag as it starts, and writes that back as it ends. So until this is
 * cancelled, each call of `owner[name]`, the wrapper that does so, keeps the flag held until its end.
 */
export function holdActFlagForCalls(owner: object, name: string): Cancel {
  const wrapper: unknown = Reflect.get(owner, name);
  if (typeof wrapper !== 'function') return ignore;
  const holding = (...args: unknown[]): unknown => {
    const release = holdActFlag();
    return whenSettled(
      () => Reflect.apply(wrapper, owner, args) as unknown,
      (outcome) => {
        release();
        return unwrap(outcome);
      },
    );
  };
  Reflect.set(owner, name, holding);
  return () => {
    if (Reflect.get(owner, name) === holding) Reflect.set(owner, name, wrapper);
  };
}
