/** @jest-environment jsdom */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import * as main from '../../src';
import * as polling from '../../src/polling';
import { sampleWorld } from './support/sample-world';

const guide = readFileSync(join(__dirname, '../../docs/migrating.md'), 'utf8');
const sections = guide.split(/^## /m).slice(1);

function samples(language: string) {
  const block = new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, 'gm');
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

beforeAll(async () => {
  // An ES module, which this runner cannot require.
  modules.poll = await evaluate(readFileSync(require.resolve('poll'), 'utf8'));
});

async function waitsForTheJob({ code }: { code: string }) {
  const world = sampleWorld();
  await evaluate(code, { ...world, jest }).finally(() => jest.useRealTimers());
  expect(world.job.status).toBe('done');
}

test('every library has an after', () => {
  expect(new Set(samples('ts').map(({ library }) => library)).size).toBe(12);
  expect(sections).toHaveLength(12);
});

test.each(samples('ts'))('after $library', waitsForTheJob);

// Vitest's runs only under Vitest.
test.each(samples('js').filter(({ library }) => library !== 'Vitest'))(
  'before, with $library',
  waitsForTheJob,
);

test.each(['poll-until-promise', 'wait-utils'])(
  'the after of %s ends when the job crashes',
  async (name) => {
    const job = { status: 'crashed' };
    const { code } = samples('ts').find(({ library }) => library === name)!;
    const signals: AbortController[] = [];
    const Tracked = function () {
      return signals[signals.push(new AbortController()) - 1];
    };
    const world = { job, fetchJob: async () => job, AbortController: Tracked };
    await expect(evaluate(code, world)).rejects.toThrow('The job crashed');
    signals.forEach((controller) => controller.abort());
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
