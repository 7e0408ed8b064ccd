// A real Next.js project. next/jest wraps the process's listener methods, and brings its own transformer.
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { project, ROOT } from '../support/project';

const home = join(ROOT, 'compat/next');
const files = {
  'next.config.js': 'module.exports = {};',
  'app/(shop)/page.tsx': `'use client';
    import { useEffect, useState } from 'react';
    export default function Page() {
      const [text, setText] = useState<string>('Open');
      useEffect(() => void setTimeout(setText, 60_000, 'Closed'), []);
      return <h1>{text}</h1>;
    }`,
  'app/(shop)/page.test.tsx': `/** @jest-environment jsdom */
    import { render, screen } from '@testing-library/react';
    import { waitFor } from 'jest-wait-for';
    import Page from './page';
    test('closes', async () => {
      render(<Page />);
      await waitFor(() => screen.getByText('Closed'), { timeout: 120_000, interval: 1000 });
    });`,
  'leak.test.ts': `test('leaks', () => void setInterval(() => {}, 30_000));`,
  'teardown.js': `module.exports = () => console.log('ahead:', String(performance.timeOrigin + performance.now() - Date.now() > 30_000));`,
  'jest.config.js': `module.exports = require('next/jest')({ dir: __dirname })({
    modulePaths: [${JSON.stringify(join(home, 'node_modules'))}],
    testTimeout: 30_000,
    globalTeardown: './teardown.js',
    setupFilesAfterEnv: ['jest-wait-for/steady-time', 'jest-wait-for/testing-library'],
    reporters: ['default', ['jest-wait-for/reporter', { failOnLeaks: true }]],
  });`,
};

const ENV = { NEXT_TELEMETRY_DISABLED: 1 };

function projectWith(more = {}) {
  const suite = project({ ...files, ...more });
  for (const name of ['next', 'jest']) {
    symlinkSync(
      join(home, 'node_modules', name),
      join(suite.folder, 'node_modules', name),
      'junction',
    );
  }
  return suite;
}

const runJest = (...args: string[]) =>
  projectWith().node(['node_modules/jest/bin/jest.js', '-i', ...args], ENV);

test('Jest exits by itself, the reporter sees the file, and the clocks are put back', () => {
  const { status, output } = runJest('page');
  expect(output).toMatch(
    /in 1 test file[^]*Time saved by steady-time[^]*ahead: false|ahead: false[^]*in 1 test file/,
  );
  expect(status).toBe(0);
});

test('failOnLeaks fails the run', () => {
  const { status, output } = runJest('leak', '--forceExit');
  expect([status, output]).toEqual([
    1,
    expect.stringContaining('an interval of 30 s: leaks (leak.test.ts:1)'),
  ]);
});

test("find-flakes fits it as it is, and gives the source's line", () => {
  const race = `interface Entry { expiresAt: number }

    test('races', () => {
      keepRealTime();
      const entry: Entry = { expiresAt: Date.now() + 300 };
      expect(Date.now()).toBeLessThan(entry.expiresAt);
    });
    import { keepRealTime } from 'jest-wait-for/steady-time';`;
  const suite = projectWith({ 'race.test.ts': race });
  const command = ['node_modules/jest-wait-for/build/find-flakes.js', 'find-flakes'];
  const { status, stdout } = suite.node([...command, '--maxStall=600', 'race'], ENV);
  expect([status, stdout]).toEqual([1, expect.stringContaining('clock is read at race.test.ts:6')]);
});
