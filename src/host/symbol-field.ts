/** Reads a field that its owner keeps under a private symbol. Not for use in the hook. */
export function symbolField<T>(owner: object | undefined, description: string): T | undefined {
  const symbols = owner ? Object.getOwnPropertySymbols(owner) : [];
  const key = symbols.find((symbol) => symbol.description === description);
  return owner && key && (Reflect.get(owner, key) as T | undefined);
}

/** The public object, such as a socket, to which one of Node's handles belongs. */
export function ownerOf<T>(handle: object): T | undefined {
  return symbolField<T>(handle, 'owner_symbol');
}
