/** The sum of the values. It is NaN if any of them is. */
export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** The mean of the values that are not NaN. */
export function mean(values: ArrayLike<number>): number {
  let [total, known] = [0, 0];
  for (let index = 0; index < values.length; index++) {
    if (Number.isNaN(values[index])) continue;
    total += values[index];
    known++;
  }
  return total / known;
}

/** Like `quantile`, for values that are already in ascending order. */
export function quantileOfSorted(sorted: ArrayLike<number>, level: number): number {
  const position = level * (sorted.length - 1);
  const below = sorted[Math.floor(position)];
  return below + (sorted[Math.ceil(position)] - below) * (position % 1);
}

/** The quantile at `level`, from 0 to 1, interpolated between the two nearest values. 0.5 gives the median. */
export function quantile(values: ArrayLike<number>, level: number): number {
  return quantileOfSorted(Float64Array.from(values).sort(), level);
}

/** The first index of an ascending array whose value is at least `value`, or its length. */
export function lowerBound(sorted: ArrayLike<number>, value: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Joins typed arrays end to end: `concat(Float32Array, parts)`. */
export function concat<T extends { length: number; set(part: T, at: number): void }>(
  Type: new (length: number) => T,
  parts: T[],
): T {
  const joined = new Type(sum(parts.map(({ length }) => length)));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}
