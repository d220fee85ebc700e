/** Points to an artifact. `T` is what loading it gives; it exists for the compiler alone. */
export interface Ref<T = unknown> {
  sha256: string;
  size: number;
  readonly holds?: T;
}

/** A user's file in the store, with the name that messages call it by. */
export interface FileRef extends Ref {
  name: string;
}

/** An input as a run receives it: a stored file, or an `https://` or `s3://` address still to be fetched. */
export type Source = FileRef | string;

export function isRef(value: unknown): value is Ref {
  const ref = value as Partial<Ref> | null;
  return typeof ref?.sha256 === 'string' && /^[0-9a-f]{64}$/.test(ref.sha256) && typeof ref.size === 'number';
}

/** Every ref inside a value, once each. */
export function refsIn(value: unknown): Ref[] {
  const found = new Map<string, Ref>();
  const visit = (item: unknown): void => {
    if (isRef(item)) found.set(item.sha256, item);
    else if (item instanceof Map || item instanceof Set) [...item].forEach(visit);
    else if (typeof item === 'object' && item !== null && !ArrayBuffer.isView(item)) Object.values(item).forEach(visit);
  };
  visit(value);
  return [...found.values()];
}
