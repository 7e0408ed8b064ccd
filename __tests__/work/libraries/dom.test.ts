/** @jest-environment jsdom */
import { getConfig, render } from '@testing-library/react';
import { createElement, useEffect, useState } from 'react';
import { waitFor } from '../../../src';
import { flagAfter, winnerOf } from '../../support/helpers';

const { IDBFactory }: typeof globalThis = require('fake-indexeddb');

globalThis.structuredClone ??= (value) => JSON.parse(JSON.stringify(value));
afterEach(() => jest.useRealTimers());

function Countdown({ from }: { from: number }) {
  const [left, setLeft] = useState(from);
  useEffect(() => {
    const timer = left > 0 ? setTimeout(() => setLeft(left - 1), 1000) : undefined;
    return () => clearTimeout(timer);
  }, [left]);
  return left;
}

const resultOf = <T>(request: IDBRequest<T>) =>
  new Promise<T>((resolve) => (request.onsuccess = () => resolve(request.result)));

async function saveDrafts() {
  const opening = new IDBFactory().open('drafts');
  opening.onupgradeneeded = () => opening.result.createObjectStore('rows');
  const db = await resultOf(opening);
  for (let key = 0; key < 20; key++) {
    await resultOf(db.transaction('rows', 'readwrite').objectStore('rows').put('text', key));
  }
}

describe.each([false, true])('legacy timers: %s', (legacyFakeTimers) => {
  const fake = () => jest.useFakeTimers({ legacyFakeTimers }).clearAllTimers();

  test("React's effects are not outrun, beside a faster interval", async () => {
    fake();
    const start = jest.now();
    setInterval(() => {}, 250);
    const { container } = render(createElement(Countdown, { from: 300 }));
    const options = { timeout: 400_000, wrapper: getConfig().asyncWrapper };
    await waitFor(() => expect(container.textContent).toBe('0'), options);
    expect(jest.now() - start).toBe(300_000);
  });

  test('fake-indexeddb beats a fake timer', async () => {
    fake();
    expect(await winnerOf(saveDrafts)).toBe('work');
  });

  test("the window's real intervals, which jsdom builds from timers, do not hold the clock", async () => {
    const interval = setInterval(() => {}, 5);
    fake();
    const reached = await waitFor(flagAfter(3_600_000), {
      timeout: 3_600_000,
      realTimeout: 3_600_000,
    });
    jest.useRealTimers();
    clearInterval(interval);
    expect(reached).toBe(true);
  });
});
