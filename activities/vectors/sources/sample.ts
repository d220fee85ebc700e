import { createRandom, normal } from 'headrace/ml';

const [CLUSTERS, FACTORS] = [24, 5];

/** An `.fvecs` file of vectors that stand for nothing: clusters, each stretched its own way. `seed` changes the rows only. */
export function simulateVectors(rows: number, dimension: number, seed: number): Buffer {
  const [shapes, random] = [createRandom(1, 'sample clusters'), createRandom(seed, 'sample vectors')];
  const direction = (size: number): number[] => Array.from({ length: dimension }, () => size * normal(shapes));
  const clusters = Array.from({ length: CLUSTERS }, () => ({
    centre: direction(2),
    factors: Array.from({ length: FACTORS }, (_, at) => direction(0.8 ** at)),
  }));
  const file = new Float32Array(rows * (dimension + 1));
  for (let row = 0; row < rows; row++) {
    const { centre, factors } = clusters[Math.floor(random() * CLUSTERS)];
    const weights = factors.map(() => normal(random));
    const vector = centre.map((value, at) =>
      factors.reduce((sum, factor, index) => sum + weights[index] * factor[at], value + 0.1 * normal(random)),
    );
    new Int32Array(file.buffer)[row * (dimension + 1)] = dimension;
    file.set(vector, row * (dimension + 1) + 1);
  }
  return Buffer.from(file.buffer);
}
