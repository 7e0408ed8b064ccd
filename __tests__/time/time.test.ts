import fc from 'fast-check';
import { ProcessTime } from '../../src/time/process-time';
import { Heap } from '../../src/time/heap';

test('the time is the real one and what has been skipped, and knows what that was earlier', () => {
  let real = 100;
  const time = new ProcessTime(() => real);
  for (const ms of [10, 0, -5, 20, 30]) {
    real += 100;
    time.skip(ms);
  }
  expect([time.now(), time.lead(), time.skipped]).toEqual([660, 60, 60]);
  const leads = [0, 199, 200, 499, 500, 599, 600, 9999].map((at) => time.leadAt(at));
  expect(leads).toEqual([0, 0, 10, 10, 30, 30, 60, 60]);
  expect([time.leadAt(495, 4), time.leadAt(495, 5)]).toEqual([10, 30]);
});

test('at a slow pace, real time counts for a share, unless it is made up', () => {
  let real = 100;
  const time = new ProcessTime(() => real);
  const onChange = jest.fn();
  time.onChange(onChange);
  time.makeUp(50);
  time.setPace(1);
  time.setPace(0.25);
  real += 100;
  const slow = time.now();
  time.makeUp(40);
  time.setPace(1);
  real += 100;
  expect([slow, time.now(), time.skipped, onChange.mock.calls.length]).toEqual([125, 255, 0, 3]);
  expect([100, 140, 250].map((at) => time.leadAt(at))).toEqual([0, -30, -45]);
  time.setPace(0.25);
  expect(time.leadAt(9999)).toBe(-45);
});

test('a heap gives its items in order, whichever become obsolete', () => {
  const items = fc.array(fc.record({ key: fc.nat(50), isObsolete: fc.boolean() }), {
    maxLength: 400,
    size: 'max',
  });
  const givesInOrder = fc.property(items, (all) => {
    const heap = new Heap<(typeof all)[number]>(
      (a, b) => a.key - b.key,
      (item) => item.isObsolete,
    );
    const expected = all.filter((item) => !item.isObsolete).map(({ key }) => key);
    for (const item of all) heap.add({ ...item });
    expect(heap.some(({ key }) => key === 7)).toBe(expected.includes(7));
    const keys = [];
    for (let item = heap.first(); item; item = heap.first()) {
      keys.push(item.key);
      item.isObsolete = true;
    }
    expect(keys).toEqual(expected.sort((a, b) => a - b));
  });
  fc.assert(givesInOrder, { seed: 1, numRuns: 50 });
});

test('obsolete items do not pile up behind the first', () => {
  const heap = new Heap<number>(
    (a, b) => a - b,
    (item) => item > 0,
  );
  for (let n = 0; n < 1000; n++) heap.add(n);
  expect(Reflect.get(heap, 'items').length).toBeLessThan(200);
});
