// Which code sets each immediate and 0 ms timer. That takes a walk of the stack, so it is found out
// only while a wait asks for it.
import type { Cancel } from '../../core';
import { callersOfNode, callStack, isDomFrame } from '../hook/call-stack';
import { whileInUse } from '../in-use';
import { shared } from '../shared';

/** Deep enough to get past this package's, Node's and jsdom's frames. */
const FRAMES = 20;

export interface Setter {
  /** The name of the function, if it has one. */
  readonly name: string | null;
  readonly file: string;
  readonly line: number | null;
}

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

/** Until this is cancelled, new timers know their setter. */
export function traceSetters(): Cancel {
  return tracing.use();
}

/** Runs in the hook, as a timer is set. */
export function currentSetter(): Setter | undefined {
  if (!tracing.isOn) return undefined;
  const frame = callersOfNode(callStack(FRAMES)).find((caller) => !isDomFrame(caller));
  const file = frame?.getFileName();
  return frame && file
    ? { name: frame.getFunctionName(), file, line: frame.getLineNumber() }
    : undefined;
}
