// Finds the best way to divide a feature's categories in two. Fisher (1958) showed that it is enough to order them by
// their mean gradient and to try each cut of that order.

/** Pulls a small category's mean gradient towards the node's, as if it had this many more rows. */
const SMOOTHING_ROWS = 10;
/** With more categories than this, a division can fit noise, so it is held to stricter rules. */
const FEW_CATEGORIES = 4;
/** Among many categories, one with fewer rows in the node stays on the right. */
const FEWEST_ROWS = 10;
/** Among many categories, the penalty grows by this many rows' hessian. */
const PENALTY_ROWS = 10;
/** The most categories that one split sets apart from the rest. */
const MOST_SET_APART = 32;

/** The sums over some rows. */
interface Sums {
  gradient: number;
  hessian: number;
  rows: number;
}

const keys = new Float64Array(256);

/**
 * The best split of one feature, if it gains more than `toBeat`. `histogram` has four numbers for each bin: gradient,
 * hessian, rows and one unused. Missing values, in bin 0, are a category like the others.
 */
export function findCategorySplit(
  histogram: Float32Array,
  { minLeafRows, penalty }: { minLeafRows: number; penalty: number },
  toBeat: number,
): { gain: number; goesLeft: Uint8Array } | undefined {
  const total: Sums = { gradient: 0, hessian: 0, rows: 0 };
  const present: number[] = [];
  for (let bin = 0; bin < histogram.length / 4; bin++) {
    if (histogram[bin * 4 + 2] === 0) continue;
    add(total, histogram, bin);
    present.push(bin);
  }
  if (present.length < 2) return undefined;

  const isMany = present.length > FEW_CATEGORIES;
  const hessianOfRow = Math.max(total.hessian, 1e-3) / total.rows;
  const smoothing = isMany ? SMOOTHING_ROWS * hessianOfRow : 1e-9;
  const nodeMean = total.gradient / (total.rows * hessianOfRow);
  const order = isMany
    ? present.filter((bin) => histogram[bin * 4 + 2] >= Math.min(FEWEST_ROWS, minLeafRows))
    : present;
  for (const bin of order)
    keys[bin] = (histogram[bin * 4] + smoothing * nodeMean) / (Math.max(0, histogram[bin * 4 + 1]) + smoothing);
  order.sort((a, b) => keys[a] - keys[b]);

  const splitPenalty = penalty + (isMany ? PENALTY_ROWS * hessianOfRow : 0);
  const unsplit = score(total.gradient, total.hessian, penalty);
  let best: { gain: number; bins: number[]; rows: number } | undefined;
  for (const side of [order, order.toReversed()]) {
    const left: Sums = { gradient: 0, hessian: 0, rows: 0 };
    for (let taken = 1; taken <= Math.min(side.length, MOST_SET_APART); taken++) {
      add(left, histogram, side[taken - 1]);
      if (left.rows < minLeafRows) continue;
      if (total.rows - left.rows < Math.max(1, minLeafRows)) break;
      const gain =
        score(left.gradient, left.hessian, splitPenalty) +
        score(total.gradient - left.gradient, total.hessian - left.hessian, splitPenalty) -
        unsplit;
      if (gain > (best?.gain ?? toBeat)) best = { gain, bins: side.slice(0, taken), rows: left.rows };
    }
  }
  if (!best) return undefined;

  // A category that this node never saw follows the majority.
  const goesLeft = new Uint8Array(256).fill(Number(2 * best.rows > total.rows));
  for (const bin of present) goesLeft[bin] = 0;
  for (const bin of best.bins) goesLeft[bin] = 1;
  return { gain: best.gain, goesLeft };
}

function add(sums: Sums, histogram: Float32Array, bin: number): void {
  sums.gradient += histogram[bin * 4];
  sums.hessian += histogram[bin * 4 + 1];
  sums.rows += histogram[bin * 4 + 2];
}

/** Twice the fall in the loss that a leaf with these sums brings. */
function score(gradient: number, hessian: number, penalty: number): number {
  return (gradient * gradient) / (Math.max(hessian, 1e-3) + penalty);
}
