import { collectIfAsked } from '../reporter/collector';
import { installLine, keepRealTimeOn } from '../skip-sleeps/install';

const line = installLine('steady-time');
line?.beSteady();
collectIfAsked();

/**
 * Keeps time real: in the file, the `describe` or the test in which it is called.
 *
 * @example
 * test('sorts within 100 ms', () => {
 *   keepRealTime();
 *   const start = performance.now();
 *   sort(items);
 *   expect(performance.now() - start).toBeLessThan(100);
 * });
 */
export function keepRealTime(): void;
export function keepRealTime(...args: unknown[]): void {
  keepRealTimeOn(line, args);
}
