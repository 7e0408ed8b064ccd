// Which code sets an immediate or a 0 ms timer. That takes a walk of the stack, so it is found out
// only when a wait asks.
import type { Cancel } from '../../core';
import { callStack, formatFrame, type Frame } from '../../node/call-stack';
import { callersOfNode, hasFile, isDomFrame, isFakeTimersFrame } from '../../node/frames';
import { whileInUse } from '../../node/in-use';
import { shared } from '../../node/shared';

export type Setter = Frame;

const tracing = shared('setterTracing', () => {
  const state = {
    isOn: false,
    use: whileInUse(() => {
      state.isOn = true;
      return () => {
        state.isOn = false;
      };
    }),
  };
  return state;
});

/** Until this is cancelled, each new 0 ms timer knows its setter. */
export function traceSetters(): Cancel {
  return tracing.use();
}

/** Runs in the hook, as a real timer is set. */
export function findSetter(): Setter | undefined {
  // Jest's legacy immediates are real ones, which it sets on the test's behalf.
  return callersOfNode(callStack()).find(
    (frame) => hasFile(frame) && !isDomFrame(frame) && !isFakeTimersFrame(frame),
  );
}

export function findSetterIfTracing(): Setter | undefined {
  return tracing.isOn ? findSetter() : undefined;
}

/** To be called from inside a fake timer function. */
export function findSetterOfFakeTimer(): Setter | undefined {
  const frames = callStack().filter(hasFile);
  const start = frames.findIndex(isFakeTimersFrame);
  return start < 0 ? undefined : frames.slice(start).find((frame) => !isFakeTimersFrame(frame));
}

/** Adds to a chain's name the function and the line that keep it going, if those are known. */
export function withSetter(name: string, setter: Setter | undefined): string {
  return setter ? `${name}, set by ${formatFrame(setter)}` : name;
}
