import fc from 'fast-check';
import { realNow } from '../support/helpers';
import { HORIZON, onIdealClock, programs, run, SAMPLE } from './programs.suite';

const UNIT_MS = 150;

/** Real timers promise an order only until the machine stalls, so each run is judged up to there. */
test('without the line, the same programs have the same order and readings', async () => {
  let [lastBeat, hasStalled] = [realNow(), false];
  const beat = () => {
    hasStalled ||= realNow() - lastBeat > UNIT_MS / 5;
    lastBeat = realNow();
  };
  const heart = setInterval(beat, 2);
  const counts = (time: number) => {
    beat();
    hasStalled ||= Math.abs(time - Math.round(time)) > 1 / 5;
    return !hasStalled && time < HORIZON + 0.5;
  };
  const sample = fc.sample(programs, SAMPLE);
  const results = [];
  lastBeat = realNow();
  for (const program of sample) {
    results.push(run(program, UNIT_MS, counts));
    await new Promise(setImmediate);
  }
  const seen = await Promise.all(results);
  beat();
  clearInterval(heart);

  const expected = sample.map((program, n) =>
    onIdealClock(program)!.slice(0, hasStalled ? seen[n]!.length : undefined),
  );
  expect(seen).toEqual(expected);
});
