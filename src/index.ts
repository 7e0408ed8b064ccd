import { collectIfAsked } from './reporter/collector';

collectIfAsked();

export { TimeoutError, WAIT_FOREVER, backoff } from './core';
export type {
  AttemptContext,
  BackoffOptions,
  IntervalFunction,
  RetryInfo,
  WaitOptions,
} from './core';
export { configure, resetDefaults, type Defaults } from './jest/defaults';
export { consistently, type ConsistentlyOptions } from './waits/consistently';
export { customWaitFor, type CustomWaitForOptions } from './waits/custom-wait-for';
export { eventually, type EventuallyOptions } from './waits/eventually';
export { fastForward, type FastForwardOptions } from './waits/fast-forward';
export type { EventuallyMatchers } from './waits/matchers';
export { waitFor } from './waits/wait-for';
export { waitForExpect, waitForExpect as default } from './waits/wait-for-expect';
export { waitForIdle, type WaitForIdleOptions } from './waits/wait-for-idle';
export { waitUntil, type WaitUntilOptions } from './waits/wait-until';
