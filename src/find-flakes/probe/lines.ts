// The lines of the user's code that the stack shows at a point.
import { callStack, type Frame } from '../../node/call-stack';
import {
  fileOf,
  hasFile,
  isClockUserFrame,
  isLibraryFrame,
  isNewPromiseFrame,
} from '../../node/frames';
import { isNodeFrame, isOwnFrame, isRunnerFrame } from '../../node/frames';
import { builtin, nodeGlobal, runningTestPath } from '../../node/modules';
import { placeOfFrame } from '../../node/places';
import { OwnMap } from '../../node/realm';

/** Enough to get past the frames of a shifted clock, and quicker than the whole stack. */
const FRAMES_TO_READER = 14;

const testPath = runningTestPath();
const path = builtin('path') as typeof import('node:path');
const folder = nodeGlobal.process.cwd();
/** To map a frame to its source is slow. */
const known = new OwnMap<string, string>();

export interface Line {
  /** A relative path, and the line. It is the user's own if the stack has one. */
  readonly place: string;
  readonly isUsers: boolean;
  /** Whether the test file sleeps there, if a timer is being set. */
  readonly isSleep: boolean;
}

export function currentLine(): Line | undefined {
  const frames = callStack();
  const callers = frames.filter((frame) => isProgramFrame(frame) && !isRunnerFrame(frame));
  const users = callers.filter((frame) => !isLibraryFrame(frame));
  const inTest = users.filter((frame) => fileOf(frame) === testPath && !frame.isAsync());
  // Past a helper such as `sleep`, to the test's call of it.
  const sleeper = isInUsersPromise(frames) ? inTest.at(-1) : undefined;
  const frame = sleeper ?? users[0] ?? callers[0];
  const isNodesSleep = frames.some((each) => fileOf(each) === 'node:timers/promises');
  const isSleep = !!sleeper || (isNodesSleep && frame === inTest[0]);
  return frame && { place: relativePlace(frame), isUsers: !isLibraryFrame(frame), isSleep };
}

/** Whether the code that reads a clock at this moment may act on what it reads. */
export function isReadingOfInterest(): boolean {
  const reader = callStack(FRAMES_TO_READER).find((frame) => hasFile(frame) && !isOwnFrame(frame));
  return !!reader && !isNodeFrame(reader) && !isClockUserFrame(reader);
}

function isProgramFrame(frame: Frame): boolean {
  return hasFile(frame) && !isNodeFrame(frame) && !isOwnFrame(frame);
}

/** Whether the innermost of the user's frames is a promise's executor. */
function isInUsersPromise(frames: Frame[]): boolean {
  const own = frames.findIndex((frame) => isProgramFrame(frame) && !isLibraryFrame(frame));
  const caller = frames[own + 1];
  return own >= 0 && !!caller && isNewPromiseFrame(caller);
}

function relativePlace(frame: Frame): string {
  const key = `${fileOf(frame)}:${frame.getPosition()}`;
  const place =
    known.get(key) ??
    path.relative(folder, placeOfFrame(frame) ?? fileOf(frame)).replaceAll(path.sep, '/');
  known.set(key, place);
  return place;
}
