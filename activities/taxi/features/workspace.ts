// Features take some fifty short-lived arrays for every block of rows. Allocating them would cost as much as filling them.

/** Enough for the columns of a block, unless it has very many events. */
const space = new Float64Array(2 ** 17);
/** How much of `space` is taken. Outside `inWorkspace`, none is free. */
let taken = space.length;

/** An array that the caller must fill. One that is made during `inWorkspace` lasts only until that returns. */
export function newArray(length: number): Float64Array {
  if (taken + length > space.length) return new Float64Array(length);
  taken += length;
  return space.subarray(taken - length, taken);
}

/** The work must not be asynchronous, or call this again. */
export function inWorkspace(work: () => void): void {
  taken = 0;
  try {
    work();
  } finally {
    taken = space.length;
  }
}
