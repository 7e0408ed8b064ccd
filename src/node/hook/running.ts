// The resource whose callback is running.
import { ignore } from '../../core';
import { builtin } from '../modules';

const asyncHooks = builtin('async_hooks');
const AsyncResource = asyncHooks?.AsyncResource;
const isPromise = builtin('util')?.types.isPromise;

export const runningResource: () => object = asyncHooks?.executionAsyncResource ?? (() => ignore);

/** True only while somebody's hook tracks promises, as that of Jest 30 does. */
export function isInPromiseCallback(): boolean {
  return !!isPromise?.(runningResource());
}

export function isAsyncResource(resource: object): boolean {
  return !!AsyncResource && resource instanceof AsyncResource;
}

/** Promises, ticks and the like only carry on from a callback that has been seen. */
export function isContinuation(resource: object): boolean {
  return (
    isPromise?.(resource) ||
    isAsyncResource(resource) ||
    ('callback' in resource && 'args' in resource)
  );
}
