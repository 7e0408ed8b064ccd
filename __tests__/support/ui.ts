import { basename } from 'node:path';
import { fixtures, project } from './project';

interface Setup {
  /** The test file in fixtures/ui. */
  file: string;
  /** Whose Jest runs it. */
  home: string;
  config: Record<string, unknown> & { setupFilesAfterEnv?: string[] };
  /** The major version of each package that the test file must find. */
  versions?: Record<string, number>;
  files?: Record<string, string>;
  env?: object;
  prepare?(folder: string): void;
}

/** Runs fixtures/ui/scenes.js with one library, with and without enableGlobally. */
export function testScenes({ file, home, config, versions = {}, files, env, prepare }: Setup) {
  const sources = Object.entries(fixtures(`ui/${file}`, 'ui/scenes.js', 'ui/react-scenes.js'));
  let suite: ReturnType<typeof project>;

  // One project for both runs, so that the second finds its files transformed.
  beforeAll(() => {
    const setupFilesAfterEnv = [
      ...(config.setupFilesAfterEnv ?? []),
      'jest-wait-for/setup',
      'jest-wait-for/testing-library',
    ];
    suite = project(
      { ...Object.fromEntries(sources.map(([name, text]) => [basename(name), text])), ...files },
      { testTimeout: 30_000, ...config, setupFilesAfterEnv },
    );
    prepare?.(suite.folder);
  });

  test.each([false, true])('enableGlobally: %s', (enableGlobally) => {
    const { passed, failed } = suite.jest(
      home,
      [],
      { ...env, VERSIONS: JSON.stringify(versions), ENABLE_GLOBALLY: enableGlobally ? 'yes' : '' },
      { fakeTimers: { enableGlobally } },
    );
    const timers = [...(enableGlobally ? ['enableGlobally'] : []), 'real', 'modern', 'legacy'];
    const mustFail = timers.map((name) => [
      `FAILS on ${name} timers: the text that a mock brought is absent`,
      [expect.stringMatching(/Expected: false\nReceived: true/)],
    ]);
    expect(failed).toEqual(Object.fromEntries(mustFail));
    expect(passed.length).toBeGreaterThanOrEqual(23 * timers.length);
  });
}
