import { eventually } from 'jest-wait-for';
import '@jest/globals';

declare module 'expect' {
  interface Matchers<R> {
    toBeWithin(low: number, high: number): R;
  }
}

export const waits: Promise<void>[] = [
  eventually(() => 1).toBe(1),
  eventually(() => 1).not.toBeWithin(2, 3),
  eventually(() => 1).toMatchInlineSnapshot('1'),
  // @ts-expect-error a wrong argument
  eventually(() => 1).toBeWithin('2', 3),
  // @ts-expect-error no such matcher
  eventually(() => 1).toBee(1),
];
