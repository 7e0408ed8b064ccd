// The two bounds of steady time, on an injected wall clock.
import { Readings } from '../../src/skip-sleeps/clocks/readings';
import { ProcessTime } from '../../src/time/process-time';

let wall: number;
let time: ProcessTime;
beforeEach(() => {
  wall = 0;
  jest.spyOn(require('../../src/node/wall-time'), 'wallNow').mockImplementation(() => wall);
  jest
    .spyOn(require('../../src/node/wall-time'), 'wallSince')
    .mockImplementation((start) => wall - Number(start));
  time = new ProcessTime(() => wall);
  time.setPace(1 / 20);
});
afterEach(() => jest.restoreAllMocks());

/** The process time that passes in this much of the wall's. */
function passedIn(ms: number) {
  const start = time.now();
  wall += ms;
  return Math.round(time.since(start));
}

describe('the lag', () => {
  beforeEach(() => time.limitLag(950));

  test('ends at its limit, though nothing looks at the time just then', () => {
    expect([passedIn(500), passedIn(1000), time.pace, passedIn(100)]).toEqual([25, 525, 1, 100]);
    expect([400, 1000, 1300].map((moment) => Math.round(time.leadAt(moment)))).toEqual([
      -380, -950, -950,
    ]);
  });

  test('is counted anew with each limit', () => {
    passedIn(5000);
    time.limitLag(95);
    expect(passedIn(200)).toBe(105);
  });

  test('is made up for by a skip, which saves up none', () => {
    passedIn(5000);
    time.skip(95);
    const afterShortSkip = passedIn(200);
    time.skip(3_600_000);
    expect([afterShortSkip, passedIn(2000)]).toEqual([105, 1050]);
  });
});

describe('the date', () => {
  test('differs after a wall ms, and moves no further for that', () => {
    const readings = new Readings(time);
    const first = readings.wholeDate();
    const dates = [1, 1, 5, 1].map((ms) => ((wall += ms), readings.wholeDate() - first));
    expect([dates, time.skipped]).toEqual([[1, 2, 3, 4], 0]);
  });

  test('is never behind while another process can see it, and no other clock follows', () => {
    const readings = new Readings(time);
    const start = readings.date();
    wall += 400;
    readings.showDateElsewhere(true);
    wall += 100;
    expect([readings.date() - start, readings.now()]).toEqual([
      expect.closeTo(500, 1),
      expect.closeTo(25, 1),
    ]);
  });
});
