// Reads the stack through the package's own `Error`, whose settings no test shares.
import { ownArray, OwnError, OwnObject } from './realm';

export type Frame = NodeJS.CallSite;

/** Deep enough to get past this package's frames, Node's, jsdom's and those of zone.js. */
const FRAMES = 32;

/** The frame that calls or awaits `callee`, if that is on the stack. No other is kept, which is quicker. */
export function callerOf(callee: (...args: never[]) => unknown): Frame | undefined {
  OwnError.prepareStackTrace = (_, frames) => frames;
  OwnError.stackTraceLimit = 1;
  // V8 formats the stack by the `Error` of the holder's realm.
  const holder: { stack?: Frame[] } = new OwnObject();
  OwnError.captureStackTrace(holder, callee);
  return holder.stack?.[0];
}

/** The innermost `limit` frames, and after those that are running, those that await them. */
export function callStack(limit = FRAMES): Frame[] {
  OwnError.prepareStackTrace = (_, frames) => frames;
  OwnError.stackTraceLimit = limit;
  return ownArray(new OwnError().stack as unknown as Frame[]);
}
