import { EagerBudget } from '../../src/core';

/** When a wait tries in a process that is never quiet, at the default interval. */
function attemptsWhileBusy(duration: number, cost: number) {
  const budget = new EagerBudget();
  const starts = [];
  for (let now = 0; now < duration; now += Math.min(50, budget.rest(now))) {
    starts.push(now);
    budget.spend(now, (now += cost));
  }
  return starts;
}

test('a burst has no gaps at first, and then gaps that double', () => {
  expect(attemptsWhileBusy(1, 0)).toEqual([0, 0, 0, 0, 0, 0, 0]);
  const starts = attemptsWhileBusy(20, 0).slice(6);
  const gaps = starts.slice(1).map((start, index) => Math.round(start - starts[index]!));
  expect(gaps).toEqual([2, 4, 7]);
});

test.each([
  [500, 3],
  [1000, 2],
  [4500, 1.5],
])('%i busy ms take at most %d times the attempts of a fixed interval', (duration, ratio) => {
  const { length } = attemptsWhileBusy(duration, 0.1);
  expect(length).toBeLessThanOrEqual(ratio * (duration / 50));
  expect(length).toBeGreaterThan(duration / 50);
});

test.each([5, 10, 15])('attempts of %i ms take about a quarter of the time at most', (cost) => {
  // The first slow one is free.
  const share = ((attemptsWhileBusy(2000, cost).length - 1) * cost) / 2000;
  expect(share).toBeLessThan(0.27);
});

test('two costly attempts in a row earn a rest, and cheap ones or a single slow one do not', () => {
  const restAfter = (before: number, cost: number) => {
    const budget = new EagerBudget();
    budget.spend(0, before);
    budget.spend(1000, 1000 + cost);
    return budget.rest(1000 + cost);
  };
  expect([restAfter(5, 5), restAfter(30, 30), restAfter(1, 30)]).toEqual([0, 30, 0]);
});

test('quiet time restores the burst', () => {
  const budget = new EagerBudget();
  for (let attempt = 0; attempt < 20; attempt++) budget.spend(0, 0);
  expect(budget.rest(0)).toBe(40);
  for (let attempt = 0; attempt < 6; attempt++) budget.spend(1000, 1000);
  expect(budget.rest(1000)).toBe(0);
});
