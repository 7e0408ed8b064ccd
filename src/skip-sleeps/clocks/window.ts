// A `performance` that is not Node's.
import { unfaked } from '../../node/wall-time';
import { isNative, isRunning } from './date';
import type { Readings } from './readings';
import type { Replacements } from './replace';

interface MaybeMock {
  getMockImplementation?(): unknown;
  mockImplementation?(read: () => number): unknown;
}

export function shiftWindow(replace: Replacements, readings: Readings): void {
  const performance = unfaked(globalThis, 'performance') as Performance | undefined;
  if (typeof performance?.now !== 'function') return;
  const mock = performance.now as MaybeMock;
  if (mock.getMockImplementation) return shiftMock(mock, readings);
  // From version 20, jsdom reads Node's.
  if (readings.isBehind(() => performance.now())) return;
  // A stub that stands still stays as it is.
  if (!isRunning(() => performance.now())) return;

  const { read, shift } = readings.follow(performance.now.bind(performance));
  replace.set(performance, 'now', read);
  if (!globalThis.document || !globalThis.requestAnimationFrame) return;
  const request = unfaked(globalThis, 'requestAnimationFrame');
  replace.set(globalThis, 'requestAnimationFrame', (callback: FrameRequestCallback) =>
    request((time) => callback(shift(time))),
  );
}

/** React Native's preset has `jest.fn(Date.now)`. Its frames read `jest.now()`, which is shifted. */
function shiftMock(mock: MaybeMock, readings: Readings): void {
  const read = mock.getMockImplementation?.() as (() => number) | undefined;
  if (read?.name !== 'now' || !isNative(read)) return;
  mock.mockImplementation?.(() => readings.wholeDate());
}
