import type { Matrix } from 'headrace/ml';
import type { Scanner } from './scanner.ts';

/** A query's true nearest, and what a search would see of them. Distances are squared. */
export interface Neighbourhood {
  /** Nearest first, `FIELDS` numbers each: its distance, its centroid's, its estimate, its scale, and its list's rank. */
  neighbours: Float32Array;
  toNearestList: number;
  /** What rounding the query's tables adds to the variance of an estimate whose scale is 1. */
  tableVariance: number;
}

export const FIELDS = 5;

/** Every fourth query goes deep, where the index has twenty times as many rows. */
const [USUAL_DEPTH, GREAT_DEPTH, DEEP_EVERY, ROWS_A_NEIGHBOUR] = [100, 1000, 4, 20];
/** Room for the query's own copies. */
const SPARE_DEPTH = 10;

export function depthOf(query: number, indexRows: number): number {
  if (query % DEEP_EVERY !== 0) return USUAL_DEPTH;
  return Math.max(USUAL_DEPTH, Math.min(GREAT_DEPTH, Math.floor(indexRows / ROWS_A_NEIGHBOUR)));
}

/** A query may be a row of the index. It and its copies are left out, since they would be too easy to find. */
export function neighbourhoodsIn(scanner: Scanner, queries: Matrix, indexRows: number): Neighbourhood[] {
  return Array.from({ length: queries.rows }, (_, index) => {
    const query = queries.values.subarray(index * queries.columns, (index + 1) * queries.columns);
    const { rows, distances } = scanner.searchExactly(query, depthOf(index, indexRows) + SPARE_DEPTH);
    const copies = distances.filter((distance) => distance === 0).length;
    return scanner.explain(query, { rows: rows.subarray(copies), distances: distances.subarray(copies) });
  });
}

/** The nearest `depth` of two shards' neighbours. */
export function mergeNeighbourhoods(a: Neighbourhood, b: Neighbourhood, depth: number): Neighbourhood {
  const [left, right] = [a.neighbours, b.neighbours];
  const neighbours = new Float32Array(Math.min(FIELDS * depth, left.length + right.length));
  for (let to = 0, inLeft = 0, inRight = 0; to < neighbours.length; ) {
    const takesLeft = inRight === right.length || left[inLeft] <= right[inRight];
    for (let field = 0; field < FIELDS; field++) neighbours[to++] = takesLeft ? left[inLeft++] : right[inRight++];
  }
  return { ...a, neighbours };
}
