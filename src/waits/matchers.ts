// The types of `eventually(…)`. Neither source of matcher types has to be installed.
/* eslint-disable @typescript-eslint/no-namespace, @typescript-eslint/no-empty-object-type, @typescript-eslint/no-unused-vars, @typescript-eslint/ban-ts-comment */

/** @ts-ignore: absent without Jest. Written as TSDoc so that it reaches the declaration file. */
import type { Matchers as GlobalsMatchers } from 'expect';

declare global {
  namespace jest {
    // Merges with @types/jest, and stands in for it where it is absent.
    interface Matchers<R, T = {}> {}
  }
}

/** `@jest/globals` declares these apart from the rest. */
interface SnapshotMatchers {
  toMatchSnapshot(hint?: string): Promise<void>;
  toMatchSnapshot(properties: object, hint?: string): Promise<void>;
  toMatchInlineSnapshot(snapshot?: string): Promise<void>;
  toMatchInlineSnapshot(properties: object, snapshot?: string): Promise<void>;
  toThrowErrorMatchingSnapshot(hint?: string): Promise<void>;
  toThrowErrorMatchingInlineSnapshot(snapshot?: string): Promise<void>;
}

type AsyncMatchers<T> = jest.Matchers<Promise<void>, T> &
  GlobalsMatchers<Promise<void>, T> &
  SnapshotMatchers;

type Negatable<T> = AsyncMatchers<T> & {
  /** Waits for the opposite. */
  not: AsyncMatchers<T>;
};

/** Every matcher, built-in or custom, each returning a promise. */
export type EventuallyMatchers<T> = Negatable<T> & {
  /** Waits for the getter to resolve with a value that matches. */
  resolves: Negatable<T>;
  /** Waits for the getter to reject, or throw, with an error that matches. */
  rejects: Negatable<unknown>;
};
