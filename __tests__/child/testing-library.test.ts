import { fixtures, JESTS, project } from '../support/project';

const setupFilesAfterEnv = ['jest-wait-for/setup', 'jest-wait-for/testing-library'];

describe.each(JESTS)('Jest $version', ({ home }) => {
  test.each(['real', 'modern', 'legacy', 'early', 'early, kept'])(
    "gives Testing Library's verdicts, with no act warning, on timers: %s",
    (TIMERS) => {
      const config = { setupFilesAfterEnv, testTimeout: 20_000 };
      const suite = project(fixtures('testing-library.test.js'), config);
      const { failed, passed } = suite.jest(home, [], { TIMERS });
      expect([failed, passed.length]).toEqual([{}, 24]);
    },
  );
});
