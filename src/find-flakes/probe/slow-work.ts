// The one place that knows how to make a piece of real work end late.
import { isThenable } from '../../core';
import { hook } from '../../node/hook/hook';
import { ownership } from '../../node/hook/ownership';
import { builtin } from '../../node/modules';
import { apply } from '../../node/realm';
import { onTestFileEnd } from '../../node/test-file';
import { nextTick } from '../../node/wall-time';
import { binding } from '../../skip-sleeps/clocks/bindings';
import { Replacements, type AnyFunction } from '../../skip-sleeps/clocks/replace';
import { nameOfRequest } from '../../work/resources/requests';
import { isStandardStream, type NodeSocket } from '../../work/sockets/socket-handles';

type Delay = (resume: () => void) => void;

/** Where Node keeps the callback of a request, a job or a child. */
const CALLBACKS = ['oncomplete', 'ondone', 'onexit'];

/** `atStart` is asked as each piece starts, and gives a delay if that one is to be late. */
export function followWork(atStart: () => Delay | undefined): void {
  const replace = new Replacements();
  onTestFileEnd(() => replace.restore());
  const onPromiseRequest = followFilePromises(replace);
  const stop = hook.observe({
    onStart(resource, type) {
      const callsBack = type === 'PROCESSWRAP' || (nameOfRequest(type) && type !== 'ZLIB');
      const delay = callsBack && atStart();
      if (!delay) return;
      if (type === 'FSREQPROMISE') onPromiseRequest(delay);
      // Node has yet to set the callback.
      else nextTick(() => delayCallback(resource, delay));
    },
  });
  onTestFileEnd(stop);

  // A reply is late if its request is. A stream waits for each of these calls to call back.
  const delayCalls = (prototype: object | undefined, name: string): void =>
    replace.wrap(
      prototype,
      name,
      (original) =>
        function (...args) {
          const stream = this as NodeSocket;
          const isOfTest =
            !(stream._handle && isStandardStream(stream._handle)) &&
            ownership.ownerOfCall() === 'file';
          const delay = isOfTest && atStart();
          if (!delay) return apply(original, this, args);
          return delay(() => stream.destroyed || apply(original, this, args));
        },
    );
  delayCalls(builtin('net')?.Socket.prototype, '_writeGeneric');
  delayCalls(zlibPrototype(), '_transform');
}

function zlibPrototype(): object | undefined {
  let prototype = (builtin('zlib') as unknown as { Gzip: { prototype: object } }).Gzip.prototype;
  while (!Object.hasOwn(prototype, '_transform'))
    prototype = Object.getPrototypeOf(prototype) as object;
  return prototype;
}

function delayCallback(resource: object, delay: Delay): void {
  for (const name of CALLBACKS) {
    const callback = Reflect.get(resource, name) as AnyFunction | undefined;
    if (typeof callback !== 'function') continue;
    Reflect.set(resource, name, (...args: unknown[]) => {
      // Node gives every `stat` the same array.
      const kept = args.map((arg) => (isStats(arg) ? arg.slice() : arg));
      delay(() => apply(callback, resource, kept));
    });
  }
}

function isStats(value: unknown): value is Float64Array {
  const types = builtin('util')?.types;
  return !!types && (types.isFloat64Array(value) || types.isBigInt64Array(value));
}

/** Such a request is made inside a native call, which gives its promise. Gives what to call from in there. */
function followFilePromises(replace: Replacements): (delay: Delay) => void {
  let pending: Delay | undefined;
  const fs = binding('fs');
  for (const name of Object.keys(fs).filter((each) => /^[a-z]/.test(each))) {
    replace.wrap(
      fs,
      name,
      (original) =>
        function (...args) {
          const result: unknown = apply(original, this, args);
          const delay = pending;
          pending = undefined;
          if (!delay || !isThenable(result)) return result;
          return (result as Promise<unknown>).finally(() => new Promise<void>(delay));
        },
    );
  }
  return (delay) => {
    pending = delay;
  };
}
