// Reads the stack through the package's own `Error`, whose settings no test shares.
import { ownArray, OwnError } from './realm';

export type Frame = NodeJS.CallSite;

/** Deep enough to get past this package's frames, Node's, jsdom's and those of zone.js. */
const FRAMES = 32;

/** The innermost `limit` frames, and after those that are running, those that await them. */
export function callStack(limit = FRAMES): Frame[] {
  OwnError.prepareStackTrace = (_, frames) => frames;
  OwnError.stackTraceLimit = limit;
  return ownArray(new OwnError().stack as unknown as Frame[]);
}
