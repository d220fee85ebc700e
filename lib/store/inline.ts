/** A larger payload goes through the store, since a history may hold only 50 MB, and thousands of payloads. */
export const INLINE_BYTES = 16_384;
