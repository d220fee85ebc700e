import type { Matrix } from 'headrace/ml';
import { isBlack, SIZE } from '../images/picture.ts';
import { type Day, matrixOf } from '../table/days.ts';

const CELLS = 4;

/** The mean of each colour in each cell of a 4 × 4 grid, without the gaps between swaths. */
export function gridOf(days: Day[]): Matrix {
  return matrixOf(
    days.map(({ pixels = new Uint8Array() }) => {
      const [totals, counts] = [new Array<number>(CELLS * CELLS * 3).fill(0), new Array<number>(CELLS * CELLS).fill(0)];
      for (let pixel = 0; 3 * pixel < pixels.length; pixel++) {
        if (isBlack(pixels, 3 * pixel)) continue;
        const cell = CELLS * Math.floor((CELLS * pixel) / SIZE ** 2) + Math.floor((CELLS * (pixel % SIZE)) / SIZE);
        counts[cell]++;
        for (let colour = 0; colour < 3; colour++) totals[3 * cell + colour] += pixels[3 * pixel + colour];
      }
      return totals.map((total, at) => total / counts[Math.floor(at / 3)]);
    }),
  );
}
