import { shared } from '../host/shared';
import { install } from './install';

const scopes = shared('skipSleeps', install);

/**
 * Keeps sleeps from being skipped: in the file, the `describe` or the test in which it is called.
 *
 * @example
 * test('the key expires', async () => {
 *   keepRealTime();
 *   await redis.set('key', 'value', 'PX', 200);
 *   await sleep(300);
 *   expect(await redis.get('key')).toBeNull();
 * });
 */
export function keepRealTime(): void {
  scopes.keepRealTime();
}
