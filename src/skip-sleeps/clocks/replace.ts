// Replaces what tells the time, and puts it back when the test file ends.
import type { Cancel } from '../../core';
import { OwnReflect } from '../../node/realm';

export type AnyFunction = (this: unknown, ...args: unknown[]) => unknown;

export class Replacements {
  private readonly restores: Cancel[] = [];

  /** Under fake timers it replaces the real value, which their clock keeps. */
  set(owner: object, name: string, value: unknown): void {
    const { clock } = (Reflect.get(owner, name) ?? {}) as { clock?: object };
    const [holder, key] = clock && `_${name}` in clock ? [clock, `_${name}`] : [owner, name];
    const former = Reflect.getOwnPropertyDescriptor(holder, key);
    // Its attributes stay, as the edge environment's `Date` is writable but not configurable.
    const isData = !!former && 'value' in former;
    this.define(
      holder,
      key,
      isData ? { ...former, value } : { value, writable: true, configurable: true },
    );
    if (Reflect.get(holder, key) !== value) throw new TypeError(`${name} can't be replaced.`);
  }

  /** Replaces a method, if there is one. What is on it stays, such as its form for `promisify`. */
  wrap(
    owner: object | undefined,
    name: string,
    wrap: (original: AnyFunction) => AnyFunction,
  ): void {
    const original: unknown = owner && Reflect.get(owner, name);
    if (!owner || typeof original !== 'function') return;
    const wrapper = wrap(original as AnyFunction);
    const apply = (_: unknown, self: unknown, args: unknown[]): unknown =>
      OwnReflect.apply(wrapper, self, args);
    this.set(owner, name, new Proxy(original, { apply }));
  }

  /** Passes what a getter gives through `change`, if there is such a getter. */
  wrapGetter<T>(owner: object | undefined, name: string, change: (value: T) => T): void {
    const original = owner && Reflect.getOwnPropertyDescriptor(owner, name)?.get;
    if (!owner || !original) return;
    this.define(owner, name, {
      get(this: unknown) {
        return change(OwnReflect.apply(original, this, []) as T);
      },
    });
  }

  restore(): void {
    for (const restore of this.restores.splice(0).reverse()) restore();
  }

  private define(owner: object, key: string, descriptor: PropertyDescriptor): void {
    const former = Reflect.getOwnPropertyDescriptor(owner, key);
    Object.defineProperty(owner, key, descriptor);
    this.restores.push(() => {
      const current = Reflect.getOwnPropertyDescriptor(owner, key);
      // Whoever has replaced it since, as mock-fs does for good, would lose that.
      if (current?.value !== descriptor.value || current?.get !== descriptor.get) return;
      if (former) Reflect.defineProperty(owner, key, former);
      else Reflect.deleteProperty(owner, key);
    });
  }
}
