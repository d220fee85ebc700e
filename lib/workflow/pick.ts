/** Hands a step only the parameters that it uses, so that changing another leaves it cached. */
export function pick<T, Key extends keyof T>(params: T, ...keys: Key[]): Pick<T, Key> {
  return Object.fromEntries(keys.map((key) => [key, params[key]])) as Pick<T, Key>;
}

/** The first of each that are equal as JSON. */
export function distinct<T>(values: T[]): T[] {
  return [...new Map(values.map((value) => [JSON.stringify(value), value])).values()];
}
