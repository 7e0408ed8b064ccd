// Reads the stack through the package's own `Error`, whose settings no test shares.
import { nodeGlobal } from './modules';
import { ownArray, OwnError, OwnObject } from './realm';

export type Frame = NodeJS.CallSite;

/** Deep enough to get past this package's frames, jsdom's, those of zone.js, and the 30 of a `fetch`. */
const FRAMES = 64;

function keepFrames(limit: number): void {
  OwnError.prepareStackTrace = (_, frames) => frames;
  OwnError.stackTraceLimit = limit;
}

/** The frame that calls or awaits `callee`, if that is on the stack. No other is kept, which is quicker. */
export function callerOf(callee: (...args: never[]) => unknown): Frame | undefined {
  keepFrames(1);
  // V8 formats the stack by the `Error` of the holder's realm.
  const holder: { stack?: Frame[] } = new OwnObject();
  OwnError.captureStackTrace(holder, callee);
  return holder.stack?.[0];
}

/** The innermost `limit` frames, and after those that are running, those that await them. */
export function callStack(limit = FRAMES): Frame[] {
  keepFrames(limit);
  return ownArray(new OwnError().stack as unknown as Frame[]);
}

/** Gives what reads the stack of this moment. That is the slower half, and may never be needed. */
export function captureStack(): () => Frame[] {
  keepFrames(FRAMES);
  const error = new OwnError();
  let frames: Frame[] | undefined;
  return () => {
    frames ??= ownArray(error.stack as unknown as Frame[]);
    return frames;
  };
}

/** As in a stack, after its `at`. Not for use in the hook. */
export function formatFrame(frame: Frame): string {
  // The runner's formatter knows the source maps.
  const owner = typeof Error.prepareStackTrace === 'function' ? Error : nodeGlobal.Error;
  const formatted = String(owner.prepareStackTrace?.(new Error(), [frame]));
  return /\n\s*at (.*)/.exec(formatted)?.[1] ?? String(frame);
}
