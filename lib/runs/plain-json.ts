/** A result is JSON for people and other programs, so what JSON lacks becomes the nearest thing that it has. */
export function plainJson<T>(value: T): T {
  return JSON.parse(JSON.stringify(value, (_, item: unknown) => nearest(item)));
}

function nearest(item: unknown): unknown {
  if (typeof item === 'bigint') return Number.isSafeInteger(Number(item)) ? Number(item) : String(item);
  if (item instanceof Map)
    return [...item.keys()].every((key) => typeof key === 'string') ? Object.fromEntries(item) : [...item];
  return item instanceof Set || ArrayBuffer.isView(item) ? Array.from(item as Iterable<unknown>) : item;
}
