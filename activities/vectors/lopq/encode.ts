import { type Algebra, createMatrix, type Matrix, pickColumns, pickRows, rowsByLabel } from 'headrace/ml';
import { subtractRow } from './axes.ts';
import { type Codes, createFine, type Quantizer } from './model.ts';

/** Each row's two coarse clusters, and its residuals in their frames. */
export function project(
  points: Matrix,
  { centroids, frames }: Omit<Quantizer, 'codebooks'>,
  algebra: Algebra,
): { coarse: Uint16Array; residuals: Matrix } {
  const size = points.columns / 2;
  const [coarse, residuals] = [new Uint16Array(2 * points.rows), createMatrix(points.rows, points.columns)];
  for (const half of [0, 1]) {
    const own = pickColumns(points, half * size, size);
    for (const [cluster, members] of rowsByLabel(
      algebra.nearest(own, centroids[half]).labels,
      centroids[half].rows,
    ).entries()) {
      if (members.length === 0) continue;
      const [frame, rows] = [frames?.[half], pickRows(own, members)];
      const origin = centroids[half].values
        .slice(cluster * size, (cluster + 1) * size)
        .map((value, at) => value + (frame?.means[cluster * size + at] ?? 0));
      subtractRow(rows, origin, rows);
      const rotation = frame && {
        rows: size,
        columns: size,
        values: frame.rotations.subarray(cluster * size * size, (cluster + 1) * size * size),
      };
      const { values } = rotation ? algebra.multiply(rows, rotation) : rows;
      for (let index = 0, at = 0; index < members.length; index++) {
        coarse[2 * members[index] + half] = cluster;
        for (let to = members[index] * 2 * size + half * size, end = at + size; at < end; )
          residuals.values[to++] = values[at++];
      }
    }
  }
  return { coarse, residuals };
}

/** `error` is the sum of the squared distances from the rows to what their codes stand for. */
export function encode(points: Matrix, quantizer: Quantizer, algebra: Algebra): { codes: Codes; error: number } {
  const { coarse, residuals } = project(points, quantizer, algebra);
  const { codebooks } = quantizer;
  const fine = createFine(points.rows * codebooks.length, codebooks[0].rows);
  let error = 0;
  for (const [piece, codebook] of codebooks.entries()) {
    const { labels, distances } = algebra.nearest(
      pickColumns(residuals, piece * codebook.columns, codebook.columns),
      codebook,
    );
    for (let row = 0; row < labels.length; row++) {
      fine[row * codebooks.length + piece] = labels[row];
      error += distances[row];
    }
  }
  return { codes: { coarse, fine }, error };
}
