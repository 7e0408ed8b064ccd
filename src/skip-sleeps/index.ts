import { collectIfAsked } from '../reporter/collector';
import { installLine, keepRealTimeOn } from './install';

const line = installLine('skip-sleeps');
collectIfAsked();

/**
 * Keeps time real: in the file, the `describe` or the test in which it is called.
 *
 * @example
 * test('the token is valid for the server', async () => {
 *   keepRealTime();
 *   const token = sign({ issuedAt: Date.now() });
 *   expect(await server.verify(token)).toBe(true);
 * });
 */
export function keepRealTime(): void;
export function keepRealTime(...args: unknown[]): void {
  keepRealTimeOn(line, args);
}
