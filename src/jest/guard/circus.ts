// The one place that knows jest-circus's private state. Jest 29 gives a setup file no events, and
// `afterEach` skips concurrent tests, so the moments that matter are read off the state itself.
import { jestGlobals } from '../../node/modules';
import { OwnMap } from '../../node/realm';
import { symbolField } from '../../node/symbol-field';
import { findExpectInternals } from '../expect/overlay';

type Fn = (...args: unknown[]) => unknown;

/** A test or a hook. */
export interface Step {
  type: string;
  fn?: Fn;
  parent: Block;
  /** Paired with each of the step's errors, so it tells whose an error is. */
  asyncError: Error;
}

export interface Test extends Step {
  type: 'test';
  name: string;
  /** Goes up with each retry. */
  invocations?: number;
  errors: unknown[];
  concurrent?: boolean;
  failing?: boolean;
  status?: string | null;
}

export interface Block {
  type: 'describeBlock';
  name: string;
  children: (Block | Test)[];
  hooks: Step[];
  parent?: Block;
}

interface State {
  rootDescribeBlock: Block;
  currentDescribeBlock: Block;
  currentlyRunningTest: Test | null;
  unhandledErrors: unknown[];
  hasStarted: boolean;
  /** Set by jest-circus's own adapter. A runner that only borrows its state runs no hook of ours. */
  parentProcess: unknown;
}

/** The lifetime that a wait belongs to: a test with its `*Each` hooks, or a block. */
export type Owner = Test | Block;

export interface Listener {
  /** Runs a test's or a hook's function. */
  runStep(owner: Owner, run: () => unknown, step: Step): unknown;
  /** Jest's timeout has ended a step of `owner`. Errors to print beside that go in `errors`. */
  onTimeout?(owner: Owner, errors: unknown[], takesDone: boolean): void;
  /** The owner's last step is over. Errors to fail it with go in `errors`. */
  onEnd(owner: Owner, errors: unknown[]): void;
}

function findState(): State | undefined {
  const state = symbolField<Partial<State>>(globalThis, 'JEST_STATE_SYMBOL');
  const isKnown =
    state?.hasStarted === false &&
    !!state.parentProcess &&
    Array.isArray(state.unhandledErrors) &&
    state.currentlyRunningTest === null &&
    isKnownBlock(state.rootDescribeBlock);
  return isKnown ? (state as State) : undefined;
}

function isKnownBlock(block: Block | undefined): boolean {
  return (
    Array.isArray(block?.hooks) &&
    Array.isArray(block.children) &&
    block.children.every((child) =>
      child.type === 'test'
        ? Array.isArray(child.errors) && 'status' in child
        : isKnownBlock(child),
    )
  );
}

function afterSet<T extends object>(target: T, key: keyof T, react: () => void): void {
  let value = target[key];
  // The guard and the skipping of sleeps may both follow a run.
  const earlier = Object.getOwnPropertyDescriptor(target, key);
  Reflect.defineProperty(target, key, {
    get: () => value,
    set(next: T[keyof T]) {
      value = next;
      earlier?.set?.call(target, next);
      react();
    },
  });
}

function isTimeout(entry: unknown): entry is [string, Error] {
  const error: unknown = Array.isArray(entry) ? entry[0] : undefined;
  return typeof error === 'string' && error.startsWith('Exceeded timeout of');
}

export function canFollowRun(): boolean {
  return !!findState();
}

/** Reports the run of this test file to `listener`. Gives the root block, if the state is as known. */
export function followRun(listener: Listener): Block | undefined {
  const state = findState();
  if (!state) return undefined;
  const running = new Map<Error, { owner: Owner; takesDone: boolean }>();
  const seen = new WeakSet<object>();

  const reportTimeouts = (errors: unknown[]): void => {
    for (const entry of errors.filter(isTimeout)) {
      const step = running.get(entry[1]);
      if (step && !seen.has(entry)) listener.onTimeout?.(step.owner, errors, step.takesDone);
      seen.add(entry);
    }
  };

  const followStep = (step: Step): void => {
    if (typeof step.fn !== 'function') return;
    // A proxy keeps the function's length and kind, which Jest reads.
    step.fn = new Proxy(step.fn, {
      apply(fn, self, args) {
        const test = step.type === 'test' ? (step as Test) : state.currentlyRunningTest;
        const owner = (!step.type.endsWith('All') && test) || step.parent;
        reportTimeouts(test?.errors ?? state.unhandledErrors);
        running.set(step.asyncError, { owner, takesDone: fn.length > 0 });
        return listener.runStep(owner, () => Reflect.apply(fn, self, args), step);
      },
    });
  };

  const followBlock = (block: Block): void => {
    block.hooks.forEach(followStep);
    const fn = (): void => {
      reportTimeouts(state.unhandledErrors);
      listener.onEnd(block, state.unhandledErrors);
    };
    block.hooks.push({ type: 'afterAll', fn, parent: block, asyncError: new Error() });
    for (const child of block.children) {
      if (child.type === 'describeBlock') followBlock(child);
      else followTest(child);
    }
  };

  const followTest = (test: Test): void => {
    followStep(test);
    afterSet(test, 'status', () => {
      if (test.status !== 'done') return;
      reportTimeouts(test.errors);
      // A `test.failing` that has failed as it should may have done so before its `await`.
      listener.onEnd(test, test.failing && test.errors.length === 0 ? [] : test.errors);
    });
  };

  // By then every test and hook is defined, and none has run.
  afterSet(state, 'hasStarted', () => {
    if (isKnownBlock(state.rootDescribeBlock)) followBlock(state.rootDescribeBlock);
  });
  return state.rootDescribeBlock;
}

/** Makes a function, also for the hook, that gives the test whose body or `*Each` hook is running. */
export function followRunningTest(): () => Test | undefined {
  const state = symbolField<Partial<State>>(globalThis, 'JEST_STATE_SYMBOL');
  const expectState = findExpectInternals().state;
  let concurrentTests: Map<string, Test> | undefined;
  return () => {
    if (!state?.hasStarted || !state.rootDescribeBlock) return undefined;
    concurrentTests ??= new OwnMap(concurrentTestsIn(state.rootDescribeBlock));
    // Only this tells concurrent tests apart, and Jest has it from 29.6.
    const name = concurrentTests.size > 0 && expectState?.currentConcurrentTestName?.();
    const test = state.currentlyRunningTest;
    return (name && concurrentTests.get(name)) || (test && !test.concurrent ? test : undefined);
  };
}

function concurrentTestsIn(block: Block): [string, Test][] {
  return block.children.flatMap((child): [string, Test][] => {
    if (child.type === 'describeBlock') return concurrentTestsIn(child);
    return child.concurrent ? [[namesOf(child).join(' '), child]] : [];
  });
}

/** From the outermost `describe`. */
export function namesOf({ name, parent }: Owner): string[] {
  return parent ? [...namesOf(parent), name] : [];
}

/** Until the tests start: the `describe` whose body is running, or else the file's own block. */
export function blockBeingDefined(): Block | undefined {
  return findState()?.currentDescribeBlock;
}

/** Calls back as each top-level hook is defined, as a library's is at its import, and before the tests. */
export function whileFileLoads(listener: () => void): void {
  const root = findState()?.rootDescribeBlock;
  if (!root) return;
  const { hooks } = root;
  hooks.push({ type: 'beforeAll', fn: listener, parent: root, asyncError: new Error() });
  hooks.push = (...added) => {
    listener();
    return Array.prototype.push.apply(hooks, added);
  };
}

/** Jest 27 starts a concurrent test as it is defined, outside any step. `around` gets that call. */
export function followEarlyTests(around: (define: () => unknown) => unknown): void {
  const test = (Reflect.get(globalThis, 'test') ?? jestGlobals().test) as { concurrent: Fn };
  if (!test?.concurrent || 'failing' in test) return;
  const follow = (define: Fn): Fn =>
    new Proxy(define, {
      get: (target, key) => {
        const member = Reflect.get(target, key) as Fn;
        return key === 'each' || key === 'only' ? follow(member) : member;
      },
      apply(target, self, args) {
        const result = around(() => Reflect.apply(target, self, args));
        return typeof result === 'function' ? follow(result as Fn) : result;
      },
    });
  test.concurrent = follow(test.concurrent);
}
