/** Makes a function that calls `load` when it is first called, and keeps the answer. */
export function onFirstNeed<T extends object>(load: () => T): () => T {
  let loaded: T | undefined;
  return () => {
    loaded ??= load();
    return loaded;
  };
}
