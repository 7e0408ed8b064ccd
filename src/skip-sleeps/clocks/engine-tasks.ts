// What V8 does by itself, of which no hook hears: it compiles WebAssembly, and times `waitAsync` out.
import { apply } from '../../node/realm';
import type { AnyFunction, Replacements } from './replace';

const COMPILERS = ['compile', 'compileStreaming', 'instantiate', 'instantiateStreaming'];

const { then } = Promise.prototype;

/** As `finally`, which would call a `then` that a test can spy on. */
function afterSettling(promise: Promise<unknown>, callback: () => void): unknown {
  const onValue = (value: unknown): unknown => {
    callback();
    return value;
  };
  const onError = (error: unknown): never => {
    callback();
    throw error;
  };
  return apply(then, promise, [onValue, onError]);
}

export class EngineTasks {
  private compiling = 0;
  private waiting = 0;

  /** The names of those that are work like any other. */
  work(): string[] {
    return this.compiling > 0 ? ["WebAssembly's compiler"] : [];
  }

  /** The names of those that go by wall time. */
  otherClocks(): string[] {
    return this.waiting > 0 ? ['Atomics.waitAsync'] : [];
  }

  follow(replace: Replacements): void {
    for (const name of COMPILERS) {
      replace.wrap(globalThis.WebAssembly, name, (compile) => this.compiler(compile));
    }
    replace.wrap(globalThis.Atomics, 'waitAsync', (waitAsync) => (...args) => {
      const result = apply(waitAsync, undefined, args) as {
        async: boolean;
        value: Promise<string>;
      };
      if (!result.async) return result;
      this.waiting++;
      void afterSettling(result.value, () => {
        this.waiting--;
      });
      return result;
    });
  }

  private compiler(compile: AnyFunction): AnyFunction {
    return (...args) => {
      const result = apply(compile, undefined, args) as Promise<unknown>;
      this.compiling++;
      // The caller gets the new promise, so that a rejection that it leaves unhandled stays so.
      return afterSettling(result, () => {
        this.compiling--;
      });
    };
  }
}
