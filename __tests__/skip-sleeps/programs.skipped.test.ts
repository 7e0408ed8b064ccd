import '../../src/skip-sleeps';
import fc from 'fast-check';
import { HOUR } from '../support/skipping';
import { onIdealClock, programs, run, SAMPLE } from './programs.suite';

test('with the line, a program has the order and the readings of an ideal clock', () =>
  fc.assert(
    fc.asyncProperty(programs, async (program) => {
      expect(await run(program, HOUR)).toEqual(onIdealClock(program));
    }),
    SAMPLE,
  ));
