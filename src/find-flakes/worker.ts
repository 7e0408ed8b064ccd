// A process that runs test files as one of Jest's workers does, with a trial for the probe in each.
// The one place that knows jest-runner's `testWorker`, which is the same from Jest 27 to 30.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { TestResult } from '@jest/test-result';
import type { FromWorker, Run, TestOutcome } from './messages';
import { trialSlot, type TestTrace } from './probe/trial';

/** Well within Node's default limit. jsdom leaves some tens of MB behind with each run. */
const MOST_HEAP_BYTES = 1e9;

interface TestWorker {
  setup(data: object): unknown;
  worker(data: object): Promise<TestResult>;
}

/** Each depends on the next, wherever the package manager has put them. */
function loadTestWorker(jest: string): TestWorker {
  const runner = ['@jest/core', 'jest-runner'].reduce(
    (from, name) => createRequire(from).resolve(name),
    jest,
  );
  return createRequire(runner)(join(dirname(runner), 'testWorker.js')) as TestWorker;
}

const testWorker = loadTestWorker(String(process.argv[2]));
const send = (message: FromWorker): void => void process.send?.(message);

async function run({
  path,
  config,
  globalConfig,
  moduleMap,
  stalls,
  skipsStalls,
}: Run): Promise<void> {
  if (moduleMap) {
    await testWorker.setup({
      serializableResolvers: [{ config, serializableModuleMap: moduleMap }],
    });
  }
  const openBefore = countOpenHandles();
  const traces = new Map<string, TestTrace>();
  trialSlot().set('trial', {
    stalls: new Map(stalls),
    skipsStalls,
    onTrace: (test, trace) => traces.set(test, trace),
    onStep: (timeout) => send({ kind: 'step', timeout }),
  });
  const ending = await testWorker.worker({ config, globalConfig, path, context: {} }).then(
    (result) => ({ tests: outcomesIn(result, traces), error: result.testExecError?.message }),
    (error: Partial<Error>) => ({ tests: [], error: String(error.message || error.stack) }),
  );
  await nextTurn();
  const hasLeftovers = countOpenHandles() > openBefore;
  const isSpent = hasLeftovers || process.memoryUsage().heapUsed > MOST_HEAP_BYTES;
  send({ kind: 'end', ...ending, isSpent });
}

/** A server may hold a port that the next run needs. A timer harms nobody. */
function countOpenHandles(): number {
  return process.getActiveResourcesInfo().filter((type) => type !== 'Timeout').length;
}

/** Tests that have the same name count as one, as `-t` runs them together. */
function outcomesIn(result: TestResult, traces: Map<string, TestTrace>): [string, TestOutcome][] {
  const outcomes = new Map<string, TestOutcome>();
  for (const { ancestorTitles, title, status, failureMessages } of result.testResults) {
    if (status !== 'passed' && status !== 'failed') continue;
    const name = [...ancestorTitles, title].join(' ');
    const failure = status === 'failed' ? failureMessages.join('\n') : undefined;
    outcomes.set(name, {
      failure: outcomes.get(name)?.failure ?? failure,
      trace: traces.get(name),
    });
  }
  return [...outcomes];
}

process.on('message', (message: Run) => void run(message));
process.on('disconnect', () => process.exit());
