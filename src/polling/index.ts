export { TimeoutError, backoff } from '../core';
export type { BackoffOptions } from '../core';
export { poll } from './poll';
export { Poller, type PollerOptions } from './poller';
export { sleep, sleepUntil, timeout } from './sleep';
