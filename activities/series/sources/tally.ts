// Small tools for counting.

export function addTo<Key>(counts: Map<Key, number>, key: Key, amount = 1): void {
  counts.set(key, (counts.get(key) ?? 0) + amount);
}

/** The number with the highest count. The smaller wins a tie, so that the order of counting plays no part. */
export function commonest(counts: Map<number, number>): number {
  let best = { key: Number.NaN, count: 0 };
  for (const [key, count] of counts)
    if (count > best.count || (count === best.count && key < best.key)) best = { key, count };
  return best.key;
}

/** Numbers texts in the order in which they first come. */
export class Dictionary {
  readonly texts: string[] = [];
  readonly #codes = new Map<string, number>();

  codeOf(text: string): number {
    let code = this.#codes.get(text);
    if (code === undefined) {
      code = this.texts.push(text) - 1;
      this.#codes.set(text, code);
    }
    return code;
  }
}
