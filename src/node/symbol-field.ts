import { OwnMap, OwnObject } from './realm';

/** The latest that was found for each description. To list an object's symbols is slow. */
const keys = new OwnMap<string, symbol | undefined>();

/** Reads a field that its owner keeps under a private symbol. */
export function symbolField<T>(owner: object | undefined, description: string): T | undefined {
  if (!owner) return undefined;
  const known = keys.get(description);
  const key =
    known && known in owner
      ? known
      : OwnObject.getOwnPropertySymbols(owner).find((symbol) => symbol.description === description);
  keys.set(description, key ?? known);
  return key && (owner as Record<symbol, T | undefined>)[key];
}

/** The public object, such as a socket, to which one of Node's handles belongs. */
export function publicObjectOf<T>(handle: object): T | undefined {
  return symbolField<T>(handle, 'owner_symbol');
}
