import { eventually, waitFor } from 'jest-wait-for';
import '@jest/globals';

declare module 'expect' {
  interface Matchers<R> {
    toBeWithin(low: number, high: number): R;
  }
}

declare const maybe: string | null;
// From TypeScript 5.5, a plain predicate narrows too.
export const text: Promise<string> = waitFor(() => maybe, { until: (value) => value !== null });

export const waits: Promise<void>[] = [
  eventually(() => 1).toBe(1),
  eventually(() => 1).not.toBeWithin(2, 3),
  eventually(() => 1).toMatchInlineSnapshot('1'),
  eventually(async () => 1).resolves.not.toBe(2),
  eventually(async () => 1).rejects.toThrow('gone'),
  // @ts-expect-error a wrong argument
  eventually(() => 1).toBeWithin('2', 3),
  // @ts-expect-error no such matcher
  eventually(() => 1).toBee(1),
];
