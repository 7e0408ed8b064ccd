// Writing to errors. Jest prints `error.stack`, so that is where a report goes.
import { shared } from '../../node/shared';
import { wallNow } from '../../node/wall-time';

const FRAME = /^\s+at .*:\d+:\d+\)?$/;
/** Jest hides the package's frames by their file, but those that resume a generator have none. */
const ENGINE_FRAME = /\n\s+at \w+\.next \(<anonymous>\)/g;

/** Any function, named only so that the stack can start at its caller. */
export type Entrance = (...args: never[]) => unknown;

/** Remembers where `entrance` was called. The stack is formatted only if it is read. */
export function captureCallSite(entrance: Entrance): Error {
  if (!Error.captureStackTrace) return new Error();
  const site = {} as Error;
  Error.captureStackTrace(site, entrance);
  return site;
}

/** Makes the error's stack that of the call site. */
export function pointAt<E extends Error>(callSite: Error, error: E): E {
  const frames = String(callSite.stack).replace(/^Error.*\n?/, '');
  write(error, 'stack', `${error.name}: ${error.message}\n${frames}`);
  return error;
}

/** For lines that Jest prints after a test's own error, which may be frozen, shared or no error at all. */
export function asOwnError(text: string): Error {
  return Object.assign(new Error(text), { stack: text });
}

function write(error: Error, key: 'message' | 'stack', value: string): boolean {
  return Reflect.defineProperty(error, key, { value, writable: true, configurable: true });
}

interface Text {
  message: string;
  stack: string;
}

const annotations = shared(
  'annotations',
  () => new WeakMap<Error, { original: Text; labelled: Text; written: string; at: number }>(),
);

/** The error's text without an earlier wait's report. A label from a nested wait stays. */
function textOf(error: Error, waitStartedAt: number): Text {
  const earlier = annotations.get(error);
  if (earlier && earlier.written === error.stack) {
    return earlier.at > waitStartedAt ? earlier.labelled : earlier.original;
  }
  return { message: error.message, stack: String(error.stack ?? error).replace(ENGINE_FRAME, '') };
}

function withLabel({ message, stack }: Text, label: string | undefined): Text {
  if (!label || message.startsWith(`${label}: `)) return { message, stack };
  const start = message ? stack.indexOf(`: ${message}`) : -1;
  const at = start < 0 ? 0 : start + ': '.length;
  return {
    message: `${label}: ${message}`,
    stack: `${stack.slice(0, at)}${label}: ${stack.slice(at)}`,
  };
}

/** An error from deep in the application says nothing of which wait it failed. */
function callerFrameIfMissing(stack: string, callSite: Error): string[] {
  const frame = callSite.stack?.split('\n').find((line) => FRAME.test(line));
  const file = frame?.replace(/^\s+at (.*?\()?|:\d+:\d+\)?$/g, '');
  return frame && file && !stack.includes(file) ? [frame] : [];
}

export interface Annotation {
  label: string | undefined;
  report: string[];
  callSite: Error;
  waitStartedAt: number;
}

/** Puts the label before the message and the report after the stack, on the error itself. */
export function annotate(error: Error, annotation: Annotation): Error {
  const original = textOf(error, annotation.waitStartedAt);
  const labelled = withLabel(original, annotation.label);
  if (labelled.message !== error.message && !write(error, 'message', labelled.message)) {
    // A frozen error can carry no label, so a new one stands in for it.
    const standIn = new Error(original.message, { cause: error });
    return annotate(pointAt(annotation.callSite, standIn), annotation);
  }
  // Jest prints the message of a node:assert error only if it is not the generated one.
  if (annotation.label && 'generatedMessage' in error)
    Reflect.set(error, 'generatedMessage', false);
  const caller = callerFrameIfMissing(labelled.stack, annotation.callSite);
  // Jest drops empty lines from a stack, but keeps one with a space.
  const written = [labelled.stack, ...caller, ' ', ...annotation.report].join('\n');
  if (write(error, 'stack', written))
    annotations.set(error, { original, labelled, written, at: wallNow() });
  return error;
}
