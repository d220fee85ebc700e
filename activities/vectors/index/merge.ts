import type { Found } from './kernel-memory.ts';

/** The nearest `limit` of what two searches found. The first search wins a tie. */
export function mergeFound(a: Found, b: Found, limit: number): Found {
  const count = Math.min(limit, a.rows.length + b.rows.length);
  const [rows, distances] = [new Uint32Array(count), new Float32Array(count)];
  for (let rank = 0, inA = 0, inB = 0; rank < count; rank++) {
    const takesA = inB === b.rows.length || a.distances[inA] <= b.distances[inB];
    rows[rank] = takesA ? a.rows[inA] : b.rows[inB];
    distances[rank] = takesA ? a.distances[inA++] : b.distances[inB++];
  }
  return { rows, distances };
}

/** The same, for each of several queries. */
export function mergeEach(a: Found[], b: Found[], limit: number): Found[] {
  return a.map((found, query) => mergeFound(found, b[query], limit));
}
