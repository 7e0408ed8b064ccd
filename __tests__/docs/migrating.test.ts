/** @jest-environment jsdom */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import * as main from '../../src';
import * as polling from '../../src/polling';
import { sampleWorld } from '../support/sample-world';

const guide = readFileSync(join(__dirname, '../../docs/migrating.md'), 'utf8');
const sections = guide.split(/^## /m).slice(1);

function samples() {
  const block = /^```ts\n([^]*?)^```/gm;
  return sections.flatMap((text) =>
    [...text.matchAll(block)].map((match) => ({ library: text.split('\n')[0]!, code: match[1]! })),
  );
}

function evaluate(code: string, world: object = {}) {
  const compilerOptions = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 };
  const { outputText } = ts.transpileModule(code, { compilerOptions });
  const scope = {
    exports: {},
    require: (name: string) => modules[name] ?? require(name),
    ...world,
  };
  const run = new Function(...Object.keys(scope), `return (async () => {${outputText}})()`);
  return run(...Object.values(scope)).then(() => scope.exports);
}

const modules: Record<string, unknown> = {
  'jest-wait-for': main,
  'jest-wait-for/polling': polling,
};

async function waitsForTheJob({ code }: { code: string }) {
  const world = sampleWorld();
  await evaluate(code, { ...world, jest }).finally(() => jest.useRealTimers());
  expect(world.job.status).toBe('done');
}

test('every library has a sample', () => {
  expect(new Set(samples().map(({ library }) => library)).size).toBe(12);
  expect(sections).toHaveLength(12);
});

test.each(samples())('the sample for $library waits for the job', waitsForTheJob);

test.each(['poll-until-promise', 'wait-utils'])(
  'the sample for %s ends when the job crashes',
  async (name) => {
    const job = { status: 'crashed' };
    const { code } = samples().find(({ library }) => library === name)!;
    const world = { job, fetchJob: async () => job };
    await expect(evaluate(code, world)).rejects.toThrow('The job crashed');
  },
);

describe('the samples on fake timers', () => {
  const page = readFileSync(join(__dirname, '../../docs/fake-timers.md'), 'utf8');
  afterEach(() => jest.useRealTimers());

  test.each([...page.matchAll(/^```ts\n([^]*?)^```/gm)].map((match) => match[1]!))(
    'pass (%#)',
    async (code) => {
      expect.hasAssertions();
      await evaluate(code, { jest });
    },
  );
});
