import { Pace } from '../../src/skip-sleeps/pace';
import { processTime } from '../../src/time/process-time';
import { realTurn } from '../support/helpers';

let pace: Pace;
let needsWallPace: boolean;
beforeEach(() => {
  needsWallPace = false;
  pace = new Pace(() => needsWallPace);
  pace.start();
});
afterEach(() => pace.stop());

test('it is looked at again when a connection has been made, however late', async () => {
  pace.onStart({}, 'TCPCONNECTWRAP', -7);
  needsWallPace = true;
  const paces = [];
  for (const asyncId of [-8, -7]) {
    pace.onCallback(asyncId);
    for (let turn = 0; turn < 3; turn++) await realTurn();
    paces.push(processTime.pace);
  }
  expect(paces).toEqual([1 / 20, 1]);
});

test("it is the wall's during a child that blocks, also one that throws, and for good once stopped", () => {
  const during = () => {
    throw new Error(`pace ${processTime.pace}`);
  };
  expect(() => pace.atWallPace(during)).toThrow('pace 1');
  const after = processTime.pace;
  pace.stop();
  pace.update();
  expect([after, processTime.pace]).toEqual([1 / 20, 1]);
});
