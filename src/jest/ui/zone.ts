import { ignore } from '../../core';

interface Zone {
  get(key: string): unknown;
  scheduleMacroTask(
    source: string,
    callback: () => void,
    data: object,
    schedule: () => void,
    cancel: () => void,
  ): { invoke: () => void };
}

/**
 * Angular's `waitForAsync` ends a test once its zone has no task pending, and hears only of the
 * rejections of its own promises. So in there, a wait is a task and gives such a promise.
 */
export function keepZoneWaiting<T>(wait: Promise<T>): Promise<T> {
  const zone = (globalThis as { Zone?: { current?: Zone } }).Zone?.current;
  if (!zone?.get('AsyncTestZoneSpec')) return wait;
  const task = zone.scheduleMacroTask('jest-wait-for', ignore, {}, ignore, ignore);
  return new Promise<T>((resolve, reject) => {
    void wait.then(resolve, reject).then(() => task.invoke());
  });
}
