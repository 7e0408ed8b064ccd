// Which code sets an immediate or a 0 ms timer. That takes a walk of the stack, so it is found out
// only when a wait asks.
import type { Cancel } from '../../core';
import { callersOfNode, callStack, isDomFrame, isFakeTimersFrame } from '../hook/call-stack';
import { whileInUse } from '../in-use';
import { nodeGlobal } from '../modules';
import { shared } from '../shared';

/** Deep enough to get past this package's, Node's and jsdom's frames. */
const FRAMES = 20;

export type Setter = NodeJS.CallSite;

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
  return callersOfNode(callStack(FRAMES)).find(
    (frame) => frame.getFileName() && !isDomFrame(frame) && !isFakeTimersFrame(frame),
  );
}

export function findSetterIfTracing(): Setter | undefined {
  return tracing.isOn ? findSetter() : undefined;
}

/** To be called from inside a fake timer function. */
export function findSetterOfFakeTimer(): Setter | undefined {
  const frames = callStack(FRAMES).filter((frame) => frame.getFileName());
  const start = frames.findIndex(isFakeTimersFrame);
  return start < 0 ? undefined : frames.slice(start).find((frame) => !isFakeTimersFrame(frame));
}

/** Adds to a chain's name the function and the line that keep it going, if those are known. */
export function withSetter(name: string, setter: Setter | undefined): string {
  if (!setter) return name;
  // The runner's formatter knows the source maps.
  const owner = typeof Error.prepareStackTrace === 'function' ? Error : nodeGlobal.Error;
  const formatted = String(owner.prepareStackTrace?.(new Error(), [setter]));
  return `${name}, set by ${/\n\s*at (.*)/.exec(formatted)?.[1] ?? String(setter)}`;
}
