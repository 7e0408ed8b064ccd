export interface DomWatch {
  /** Forgets the changes that have yet to be told. */
  skip(): void;
  stop(): void;
}

/** Taken at the import if it is there, as tests often replace it with a stub. */
const Observer: typeof MutationObserver | undefined = globalThis.MutationObserver;

/** Calls back in the microtask after each change to the document, if there is one. */
export function watchDom(onChange: () => void): DomWatch | undefined {
  const { document } = globalThis as { document?: Document };
  if (!document) return undefined;
  try {
    const DomObserver = Observer ?? document.defaultView?.MutationObserver;
    if (!DomObserver) return undefined;
    const observer = new DomObserver(onChange);
    observer.observe(document, {
      subtree: true,
      childList: true,
      attributes: true,
      characterData: true,
    });
    return { skip: () => observer.takeRecords?.(), stop: () => observer.disconnect?.() };
  } catch {
    // The document or its observer is a stub.
    return undefined;
  }
}
