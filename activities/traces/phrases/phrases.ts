/** A stretch of one trace's words that the network sees at once. */
export interface Phrase {
  trace: number;
  /** Its first word, among the trace's. */
  first: number;
  words: number;
}

/** Phrases that do not overlap. The last may be short. */
export function cutPhrases(trace: number, words: number, length: number): Phrase[] {
  return Array.from({ length: Math.ceil(words / length) }, (_, index) => ({
    trace,
    first: index * length,
    words: Math.min(length, words - index * length),
  }));
}

/** phrases × length × ops, each padded with zeros at the front. `vectors` holds each trace's words × ops. */
export function fillPhrases(phrases: Phrase[], vectors: Float32Array[], length: number, ops: number): Float32Array {
  const filled = new Float32Array(phrases.length * length * ops);
  for (const [row, { trace, first, words }] of phrases.entries()) {
    filled.set(vectors[trace].subarray(first * ops, (first + words) * ops), ((row + 1) * length - words) * ops);
  }
  return filled;
}
