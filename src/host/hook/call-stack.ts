// Reads the stack through the package's own `Error`, whose settings no test shares.
import { beginsWith, contains, ownArray, OwnError } from './realm';

/** The folders of the packages, with either kind of separator. */
function foldersOf(names: string[]): string[] {
  const folders = names.map((name) => `node_modules/${name}/`);
  return ownArray([...folders, ...folders.map((folder) => folder.replaceAll('/', '\\'))]);
}

const RUNNER_FOLDERS = foldersOf([
  'jest-circus',
  'jest-jasmine2',
  '@jest/core',
  '@jest/reporters',
  'mocha',
  'vitest',
  '@vitest',
]);
const DOM_FOLDERS = foldersOf(['jsdom', 'happy-dom', '@happy-dom']);
const FAKE_TIMERS_FOLDERS = foldersOf(['@sinonjs', 'jest-mock', '@jest', 'vitest', '@vitest']);

function isIn(folders: string[], frame: NodeJS.CallSite): boolean {
  const file = frame.getFileName() ?? '';
  return folders.some((folder) => contains(file, folder));
}

export function isRunnerFrame(frame: NodeJS.CallSite): boolean {
  return isIn(RUNNER_FOLDERS, frame);
}

/** Whether it is of a library that stands in for the browser, and so for its timers. */
export function isDomFrame(frame: NodeJS.CallSite): boolean {
  return isIn(DOM_FOLDERS, frame);
}

export function isFakeTimersFrame(frame: NodeJS.CallSite): boolean {
  return isIn(FAKE_TIMERS_FOLDERS, frame);
}

export function isNodeFrame(frame: NodeJS.CallSite): boolean {
  return beginsWith(frame.getFileName() ?? '', 'node:');
}

/** In the hook: the frames that called Node, from the innermost. */
export function callersOfNode(frames: NodeJS.CallSite[]): NodeJS.CallSite[] {
  return frames.slice(frames.findIndex(isNodeFrame)).filter((frame) => !isNodeFrame(frame));
}

/** The innermost `limit` frames, and after those that are running, those that await them. */
export function callStack(limit: number): NodeJS.CallSite[] {
  OwnError.prepareStackTrace = (_, frames) => frames;
  OwnError.stackTraceLimit = limit;
  return ownArray(new OwnError().stack as unknown as NodeJS.CallSite[]);
}
