import { OwnObject } from './realm';

/** Reads a field that its owner keeps under a private symbol. */
export function symbolField<T>(owner: object | undefined, description: string): T | undefined {
  const symbols = OwnObject.getOwnPropertySymbols(owner ?? {});
  const key = symbols.find((symbol) => symbol.description === description);
  return key && (owner as Record<symbol, T | undefined>)[key];
}

/** The public object, such as a socket, to which one of Node's handles belongs. */
export function publicObjectOf<T>(handle: object): T | undefined {
  return symbolField<T>(handle, 'owner_symbol');
}
