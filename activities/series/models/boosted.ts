// One model over all series. It predicts each step ahead directly: a linear model makes a start, and trees correct it.
import {
  type Booster,
  createMatrix,
  fitBoosting,
  fitRidge,
  type Matrix,
  pickColumns,
  pickRows,
  predictBoosting,
  predictRidge,
  type Ridge,
} from 'headrace/ml';
import type { Series } from '../panel.ts';
import type { Calendar } from './calendar.ts';
import type { Examples } from './examples.ts';
import { type Layout, layoutOf, Origin } from './features.ts';
import { bandOf, type Setup } from './setup.ts';

export interface Boosted {
  /** One for each band of steps ahead. */
  lines: Ridge[];
  trees: Booster;
}

const FEWEST_ROWS = 50;
/** A band with fewer rows than this borrows its neighbours'. */
const BAND_ROWS = 300;
/** The linear model takes no distance beyond this, so that one outlier in a history cannot carry a forecast away. */
const FURTHEST = 30;
/** With fewer values than this, fewer trees are grown. */
const AMPLE_CELLS = 10_000;

const clamp = (value: number, limit: number): number => Math.max(-limit, Math.min(limit, value));

/** It is undefined where the rows are too few. */
export function fitBoosted(examples: Examples, setup: Setup, seed: number): Boosted | undefined {
  const { x, y, aheads, cells } = examples;
  if (y.length < FEWEST_ROWS) return undefined;
  const layout = layoutOf(setup);
  // Outliers count for less, but for intermittent demand, where they are the demand, and the mean is wanted.
  const deltas = examples.isIntermittent.map((is) => (is ? Number.POSITIVE_INFINITY : 1));
  const distances = distancesOf(x, layout);
  const bands = aheads.map(bandOf);
  const lines = Array.from({ length: bandOf(setup.horizon - 1) + 1 }, (_, band) => {
    const within = (reach: number): number[] => [...bands.keys()].filter((row) => Math.abs(bands[row] - band) <= reach);
    let rows = within(0);
    for (let reach = 1; rows.length < Math.min(BAND_ROWS, y.length); reach++) rows = within(reach);
    return fitRobustLine(
      pickRows(distances, rows),
      rows.map((row) => y[row]),
      rows.map((row) => deltas[row]),
    );
  });
  const start = startWith(lines, x, distances, bands);
  const trees = fitBoosting(
    { x, y, start, deltas },
    {
      loss: 'huber',
      trees: Math.round(200 * Math.min(1, Math.sqrt(cells / AMPLE_CELLS))),
      learningRate: 0.08,
      maxLeaves: 31,
      // A value is the target of several rows, and a leaf must hold more than a few values.
      minLeafRows: Math.ceil(20 * Math.max(1, y.length / cells)),
      featureShare: 0.4,
      penalty: 10,
      bins: 128,
      categorical: layout.categorical,
      seed,
    },
  );
  return { lines, trees };
}

/** The forecasts of the linear model alone, and with the trees. There are none for a history that never changes. */
export function forecastBoosted(
  { lines, trees }: Boosted,
  from: { series: Series; past: Float64Array; setup: Setup; calendar: Calendar },
  steps: number,
): Record<'linear' | 'boosting', Float64Array> | undefined {
  const layout = layoutOf(from.setup);
  const origin = new Origin(from.series, from.past, layout, from.calendar, steps);
  if (!(origin.scale > 0)) return undefined;
  const x = createMatrix(steps, layout.columns);
  const guesses = Array.from({ length: steps }, (_, ahead) =>
    origin.write(ahead, x.values.subarray(ahead * x.columns)),
  );
  const bands = guesses.map((_, ahead) => Math.min(lines.length - 1, bandOf(ahead)));
  const start = startWith(lines, x, distancesOf(x, layout), bands);
  const unscaled = (answers: Float64Array): Float64Array =>
    answers.map((answer, ahead) => guesses[ahead] + answer * origin.scale);
  return { linear: unscaled(start), boosting: unscaled(predictBoosting(trees, x, start)) };
}

/** The linear model's columns, in which an unknown distance is none. */
function distancesOf(x: Matrix, { linearColumns }: Layout): Matrix {
  const distances = pickColumns(x, 0, linearColumns);
  const { values } = distances;
  for (let at = 0; at < values.length; at++) values[at] = clamp(values[at] || 0, FURTHEST);
  return distances;
}

/** Huber's regression, by least squares on targets that are pulled to within their delta of the fit before. */
function fitRobustLine(x: Matrix, y: number[], deltas: number[]): Ridge {
  const penalty = 150 + 0.001 * x.rows;
  let line = fitRidge(x, y, penalty);
  for (let round = 0; round < 2; round++) {
    const pulled = predictRidge(line, x).map((fitted, row) => fitted + clamp(y[row] - fitted, deltas[row]));
    line = fitRidge(x, pulled, penalty);
  }
  return line;
}

/** Each row's answer from the line of its band. It also goes into the last column of `x`, for the trees. */
function startWith(lines: Ridge[], x: Matrix, { columns, values }: Matrix, bands: number[]): Float64Array {
  return Float64Array.from(bands, (band, row) => {
    const [answer] = predictRidge(lines[band], { rows: 1, columns, values: values.subarray(row * columns) });
    x.values[(row + 1) * x.columns - 1] = answer;
    return answer;
  });
}
