// What V8 does by itself, of which no hook hears: it compiles WebAssembly, and times `waitAsync` out.
import type { AnyFunction, Replacements } from './replace';

const COMPILERS = ['compile', 'compileStreaming', 'instantiate', 'instantiateStreaming'];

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
      const result = waitAsync(...args) as { async: boolean; value: Promise<string> };
      if (!result.async) return result;
      this.waiting++;
      void result.value.then(() => {
        this.waiting--;
      });
      return result;
    });
  }

  private compiler(compile: AnyFunction): AnyFunction {
    return (...args) => {
      const result = compile(...args) as Promise<unknown>;
      this.compiling++;
      // The caller gets the new promise, so that a rejection that it leaves unhandled stays so.
      return result.finally(() => {
        this.compiling--;
      });
    };
  }
}
