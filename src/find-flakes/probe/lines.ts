// The lines of the user's code that the stack shows at a point.
import { callStack, type Frame } from '../../node/call-stack';
import {
  fileOf,
  functionOf,
  hasFile,
  isClockUserFrame,
  isLibraryFrame,
  isNewPromiseFrame,
  isNodeFrame,
  isOwnFrame,
  isRunnerFrame,
} from '../../node/frames';
import { builtin, nodeGlobal, runningTestPath } from '../../node/modules';
import { placeOfFrame } from '../../node/places';
import { OwnMap } from '../../node/realm';

/** Enough to get past the frames of a shifted clock, and quicker than the whole stack. */
const FRAMES_TO_READER = 14;
/** Only its name tells a helper that sleeps from a function of the product that takes time. */
const SLEEP_HELPER = /(^|\.)(sleep|wait|delay|pause|timeout|flush)|tick$/i;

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
  const setsSleep =
    isInUsersPromise(frames) || frames.some((each) => fileOf(each) === 'node:timers/promises');
  const outer = setsSleep ? pastSleepHelpers(users) : users;
  const frame = outer[0] ?? callers[0];
  if (!frame) return undefined;
  const isSleep = setsSleep && isInTestFile(frame) && !isCalledBack(outer);
  return { place: relativePlace(frame), isUsers: !isLibraryFrame(frame), isSleep };
}

/** From the call of a helper such as `sleep` outwards, whatever a compiler has put inside that. */
function pastSleepHelpers(users: Frame[]): Frame[] {
  const areHelpers = users.slice(0, -1).map((frame) => SLEEP_HELPER.test(functionOf(frame)));
  return users.slice(areHelpers.lastIndexOf(true) + 1);
}

/**
 * Whether the user's other code has called into the test file, as it calls a stub that is meant to be
 * slow. A wrapper does that too, but from the same line, as in `inAct(() => sleep(10))`.
 */
function isCalledBack(users: Frame[]): boolean {
  const other = users.findIndex((frame) => !isInTestFile(frame));
  if (other < 0) return false;
  const wrapperCall = users.slice(other).find(isInTestFile);
  return wrapperCall?.getLineNumber() !== users[other - 1]?.getLineNumber();
}

function isInTestFile(frame: Frame): boolean {
  return fileOf(frame) === testPath;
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
