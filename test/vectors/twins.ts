// Plain, slow versions of what the kernels do.
import { createRandom, normal, shuffleFront } from '../../lib/ml/random.ts';

export const rowsOf = ({ rows, columns, values }) =>
  Array.from({ length: rows }, (_, row) => [...values.subarray(row * columns, (row + 1) * columns)]);
export const matrixOf = (rows) => ({
  rows: rows.length,
  columns: rows[0].length,
  values: Float32Array.from(rows.flat()),
});
export const dot = (a, b) => a.reduce((sum, value, at) => sum + value * b[at], 0);
export const squaredDistance = (a, b) => a.reduce((sum, value, at) => sum + (value - b[at]) ** 2, 0);

export function randomMatrix(rows, columns, seed = 1) {
  const random = createRandom(seed, rows, columns);
  return { rows, columns, values: Float32Array.from({ length: rows * columns }, () => normal(random)) };
}

/** What a code stands for: Rᵀ × codewords + mean + centroid, for each half. */
export function reconstruct({ centroids, frames, codebooks }, coarse, fine) {
  const size = centroids[0].columns;
  const joined = [...fine].flatMap((code, piece) => [
    ...codebooks[piece].values.subarray(code * codebooks[piece].columns, (code + 1) * codebooks[piece].columns),
  ]);
  return [0, 1].flatMap((half) => {
    const [cluster, own] = [coarse[half], joined.slice(half * size, (half + 1) * size)];
    return own.map((value, axis) => {
      const centroid = centroids[half].values[cluster * size + axis];
      if (!frames) return centroid + value;
      const column = own.map((_, row) => frames[half].rotations[(cluster * size + row) * size + axis]);
      return centroid + frames[half].means[cluster * size + axis] + dot(column, own);
    });
  });
}

/** Sorts every cell, takes whole ones up to the quota, and sorts their reconstructions. */
export function plainSearch(quantizer, { coarse, fine }, query, quota) {
  const [{ rows: V, columns: size }, M] = [quantizer.centroids[0], quantizer.codebooks.length];
  const [first, second] = [0, 1].map((half) =>
    rowsOf(quantizer.centroids[half]).map((centroid) => squaredDistance(centroid, query.slice(half * size))),
  );
  const cells = Array.from({ length: V * V }, (_, cell) => [Math.floor(cell / V), cell % V]).sort(
    ([a, b], [c, d]) => first[a] + second[b] - first[c] - second[d],
  );
  const found = [];
  let visited = 0;
  for (; visited < cells.length && found.length < Math.min(quota, coarse.length / 2); visited++) {
    for (let row = 0; 2 * row < coarse.length; row++) {
      if (coarse[2 * row] !== cells[visited][0] || coarse[2 * row + 1] !== cells[visited][1]) continue;
      found.push({
        row,
        distance: squaredDistance(reconstruct(quantizer, cells[visited], fine.subarray(row * M, (row + 1) * M)), query),
      });
    }
  }
  return { cells: visited, found: found.sort((a, b) => a.distance - b.distance) };
}

/** The rows and their squared distances from the query, nearest first. */
export const plainNearest = (rows, query) =>
  rows
    .map((vector, row) => ({ row, distance: squaredDistance(vector, query) }))
    .sort((a, b) => a.distance - b.distance);

/** Four rounds of a shuffle, random signs, and a Hadamard transform of each eight values. */
function plainRotation(size) {
  const [random, order] = [createRandom(0, 'rotation'), Int32Array.from({ length: size }, (_, at) => at)];
  const rounds = [0, 1, 2, 3].map(() => {
    shuffleFront(order, size, random);
    return [...order].map((from) => ({ from, sign: random() < 0.5 ? -1 : 1 }));
  });
  const hadamard = (row, column) => (-1) ** [1, 2, 4].filter((bit) => row & column & bit).length / Math.sqrt(8);
  const mix = (values, round) =>
    round.map((_, at) =>
      round
        .slice(at - (at % 8), at - (at % 8) + 8)
        .reduce((sum, { from, sign }, column) => sum + hadamard(at % 8, column) * sign * (values[from] ?? 0), 0),
    );
  return (vector) => rounds.reduce(mix, vector);
}

/** The lists' estimate of a squared distance, without the rounding of the tables, and the vector's scale. */
export function plainEstimate(query, vector, centroid) {
  const hasTwoBits = vector.length <= 128;
  const unit = hasTwoBits ? 8 : 16;
  const rotate = plainRotation(unit * Math.ceil(vector.length / unit));
  const [asked, residual] = [query, vector].map((own) => rotate(own.map((value, at) => value - centroid[at])));
  const deviation = Math.sqrt(dot(residual, residual) / residual.length);
  const top = hasTwoBits ? 1.5 : 0.5;
  const code = residual.map((value) => Math.max(-top, Math.min(top, Math.floor(value / deviation) + 0.5)));
  const scale = dot(residual, residual) / dot(code, residual);
  return { estimate: dot(asked, asked) + dot(residual, residual) - 2 * scale * dot(asked, code), scale };
}
