// The rest of src imports the core through this file, which is built as the one shared chunk.
export * from './backoff';
export * from './cadence';
export * from './checks';
export type { Cancel, Clock, Deadline, Pause } from './clock';
export * from './eager-budget';
export * from './engine';
export * from './errors';
export * from './options';
export * from './outcome';
export * from './steps';
export * from './suspend';
export type { FakeMs, ProcessMs, WallMs } from './time';
export * from './timer';
export * from './values';
