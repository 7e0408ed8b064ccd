// The marks that a runner leaves on the sandbox of a test file.
import { nodeGlobal } from './modules';
import { OwnWeakMap, prototypeOf } from './realm';

const JEST_MARK = Symbol.for('jest-native-promise');
const VITEST_MARK = '__vitest_worker__';

const SandboxFunction = Function;
const NodeFunction = nodeGlobal.Function;

export const isSandbox: boolean = NodeFunction !== SandboxFunction;
export const isJest: boolean = isSandbox && JEST_MARK in globalThis;
export const isVitest: boolean = isSandbox && VITEST_MARK in globalThis;

/** Whether a function is the code of this test file, whose sandbox has its own `Function`. */
export function isOfTestFile(code: unknown): boolean {
  return code instanceof SandboxFunction;
}

/** Whether it is that of another test file. A `vm` context of the program's has no runner's mark. */
export function isOfEarlierFile(code: unknown): boolean {
  if (typeof code !== 'function' || isOfTestFile(code) || code instanceof NodeFunction)
    return false;
  const RealmFunction = functionClassOf(code);
  const isMarked = markedRealms.get(RealmFunction) ?? hasMark(RealmFunction);
  markedRealms.set(RealmFunction, isMarked);
  return isMarked;
}

const markedRealms = new OwnWeakMap<object, boolean>();

/** Also of an async function or a class, whose prototype is a step further from it. */
function functionClassOf(code: object): FunctionConstructor {
  const prototype = prototypeOf(code);
  const isLast = !prototype || !prototypeOf(prototype);
  return isLast ? (code.constructor as FunctionConstructor) : functionClassOf(prototype);
}

function hasMark(RealmFunction: FunctionConstructor): boolean {
  try {
    const global = RealmFunction('return this')() as object;
    return JEST_MARK in global || VITEST_MARK in global;
  } catch {
    // The context forbids code from strings. Waiting for it in vain is the lesser harm.
    return false;
  }
}
