// Every test on a stack frame. They rest on names that their owners don't promise. All may run in the hook.
import type { Frame } from './call-stack';
import { inPackages } from './package-folders';
import { beginsWith, contains } from './realm';

type FrameTest = (frame: Frame) => boolean;

export function fileOf(frame: Frame): string {
  return frame.getFileName() ?? '';
}

export function functionOf(frame: Frame): string {
  return frame.getFunctionName() ?? '';
}

function ofPackages(...names: string[]): FrameTest {
  const isIn = inPackages(...names);
  return (frame) => isIn(fileOf(frame));
}

/** A built-in function has none. */
export function hasFile(frame: Frame): boolean {
  return fileOf(frame) !== '';
}

export function isLibraryFrame(frame: Frame): boolean {
  return contains(fileOf(frame), 'node_modules');
}

const ownFile = typeof __filename === 'string' ? __filename : 'unknown';
const ownFolder = /^.*[\\/](build|src)[\\/]/.exec(ownFile)?.[0] ?? ownFile;

/** Whether it is of this package. */
export function isOwnFrame(frame: Frame): boolean {
  return beginsWith(fileOf(frame), ownFolder);
}

// Node

export function isNodeFrame(frame: Frame): boolean {
  return beginsWith(fileOf(frame), 'node:');
}

/** Node names an ES module by its URL, and Jest by its path. */
export function isNodesEsmFrame(frame: Frame): boolean {
  return beginsWith(fileOf(frame), 'file:');
}

/** In the hook: the frames that called Node, from the innermost. */
export function callersOfNode(frames: Frame[]): Frame[] {
  return frames.slice(frames.findIndex(isNodeFrame)).filter((frame) => !isNodeFrame(frame));
}

export function isTakingMessage(frame: Frame): boolean {
  return functionOf(frame) === 'receiveMessageOnPort';
}

// Test runners

export const isRunnerFrame: FrameTest = ofPackages(
  'jest-circus',
  'jest-jasmine2',
  '@jest/core',
  '@jest/reporters',
  'mocha',
  'vitest',
  '@vitest',
);

export const isCircusFrame: FrameTest = ofPackages('jest-circus');

const isOfJestItself = ofPackages(
  '@jest/core',
  '@jest/reporters',
  '@jest/transform',
  'jest-haste-map',
  'jest-watcher',
);

/** Where Jest works for itself, or calls a reporter, a transformer or the environment's `handleTestEvent`. */
export function isCallingOut(frame: Frame): boolean {
  return (
    isOfJestItself(frame) || (isCircusFrame(frame) && beginsWith(functionOf(frame), 'dispatch'))
  );
}

/** jest-runtime 26 to 30, once it is done with a test file. */
export function isTearingDownRuntime(frames: Frame[]): boolean {
  const reset = frames.findIndex((frame) => functionOf(frame) === 'resetModules');
  const [callee, caller] = frames.slice(reset);
  // A test may have a `teardown` of its own that resets the modules.
  return (
    !!callee && !!caller && functionOf(caller) === 'teardown' && fileOf(caller) === fileOf(callee)
  );
}

/** Where jest-circus cleans up after the last test of a file. */
export function isRemovingErrorHandlers(frame: Frame): boolean {
  return isCircusFrame(frame) && functionOf(frame) === 'restoreGlobalErrorHandlers';
}

/**
 * Whatever wraps `setTimeout`, and wherever Jest is installed. jest-circus 27 to 30 set the timeout
 * on the first line of a promise's executor, which goes on to call the test.
 */
export function isSettingTestTimeout(frames: Frame[]): boolean {
  const caller = frames.findIndex((frame) => functionOf(frame) === 'callAsyncCircusFn');
  // `new Promise` lies between the two.
  const executor = frames[caller - 2];
  return !!executor && executor.getLineNumber() === (executor.getEnclosingLineNumber() ?? 0) + 1;
}

/** They read a clock all the time, and only to measure or to slice their own work. */
export const isClockUserFrame: FrameTest = ofPackages(
  'react',
  'react-dom',
  'react-reconciler',
  'scheduler',
  'jsdom',
  'jest-circus',
  '@jest',
  '@sinonjs',
  '@testing-library',
);

/** The call of a promise's executor. */
export function isNewPromiseFrame(frame: Frame): boolean {
  return !hasFile(frame) && functionOf(frame) === 'Promise';
}

// Fake timers

export const isFakeTimersFrame: FrameTest = ofPackages(
  '@sinonjs',
  'jest-mock',
  '@jest',
  'vitest',
  '@vitest',
);

/** The real interval by which Sinon's clock advances itself. */
export function isAdvancingByItself(frame: Frame): boolean {
  return functionOf(frame) === 'doIntervalTick';
}

// The DOM

/** Whether it is of a library that stands in for the browser, and so for its timers. */
export const isDomFrame: FrameTest = ofPackages('jsdom', 'happy-dom', '@happy-dom');

export function isStartingDomInterval(frame: Frame): boolean {
  return contains(functionOf(frame), 'setInterval');
}

/** jsdom builds an interval from timers, each set by the `task` of the one before. */
export function isRepeatingDomInterval(frame: Frame): boolean {
  return functionOf(frame) === 'task';
}

const isOfEnvironment = ofPackages(
  'tough-cookie',
  '@edge-runtime',
  '@jest/console',
  '@jest/fake-timers',
);

/** Code outside the sandbox whose date a test sees: in an event, a cookie or a new fake clock. */
export function readsDateForTest(frame: Frame): boolean {
  if (functionOf(frame) === 'getRealSystemTime') return false;
  return isDomFrame(frame) || isOfEnvironment(frame) || isNodeFrame(frame);
}

// React

export const isReactSchedulerFrame: FrameTest = ofPackages('scheduler');

/** Where React 19, or 18, puts off what a Suspense boundary reveals. */
export function isPuttingOffReveal(frame: Frame): boolean {
  const name = functionOf(frame);
  return name === 'performWorkOnRoot' || name === 'finishConcurrentRender';
}
