import {
  type Booster,
  createMatrix,
  createRandom,
  fitBoosting,
  fitPoissonRegression,
  lowerBound,
  type Matrix,
  poissonFactor,
  predictBoosting,
  type Random,
} from 'headrace/ml';
import { pick } from '../features/arrays.ts';
import { atHorizon, fillRows, inBlocks, type Moments, NO_MOMENTS } from '../features/columns.ts';
import { type DistrictView, Frame } from '../features/frame.ts';
import { ratioColumns } from '../features/ratios.ts';
import { allDistricts } from '../table/table.ts';
import { ownHours, sample } from './hours.ts';
import { type BoostingLearner, OUTLOOK_HOURS } from './tasks.ts';

/**
 * One model for all districts, in three layers: the weekly profile; a log-linear correction from recent ratios, which
 * trees would need hundreds of steps to draw; and boosted trees for what is left.
 */
export interface BoostedModel {
  /** The log-linear weights of each band of `LEAD_BANDS`. Recent counts matter less, the further ahead. */
  weights: Float64Array[];
  booster: Booster;
}

/** The most hours ahead in each band but the last. */
export const LEAD_BANDS = [1, 2, 4, 8, 16];

/** `rowsPerTree` cuts the largest sample into four shares. */
const TREES = {
  learningRate: 0.05,
  maxDepth: 12,
  minLeafRows: 200,
  penalty: 10,
  featureShare: 0.5,
  bins: 64,
  rowsPerTree: 256_000,
};
const PATIENCE = 20;
/** Beyond these, rows are sampled. They bound time and memory whatever the size of the table. */
const MOST_ROWS = { boosting: 1_000_000, outlook: 100_000, stopping: 100_000, linear: 100_000 };

interface Rows {
  x: Matrix;
  y: Float32Array;
  start: Float64Array;
  /** Per row: an index into `weights`. */
  bands: Uint8Array;
  /** How many of the first columns the log-linear layer uses. */
  linear: number;
}

/** For the outlook, each row is given a lead beyond the horizon: at random, but the same whenever it is asked for. */
export function momentsFor(model: string, hours: Int32Array, district: number, horizon: number): Moments {
  if (model !== 'outlook') return atHorizon(hours, horizon);
  const random = createRandom(district, 'lead');
  const cutoffs = new Int32Array(hours.length);
  for (let at = 0; at < hours.length; at++)
    cutoffs[at] = hours[at] - (horizon + 1 + Math.floor(random() * (OUTLOOK_HOURS - horizon)));
  return { hours, cutoffs };
}

export async function fitBoosted(
  frame: Frame,
  { learner, hours, stopping }: { learner: BoostingLearner; hours: Int32Array; stopping?: Int32Array },
  random: Random,
): Promise<BoostedModel> {
  const rows = await collect(frame, learner.model, hours, MOST_ROWS[learner.model], random);
  const weights = [...LEAD_BANDS, 0].map((_, band) => fitBand(rows, band, random));
  const held =
    stopping && corrected(await collect(frame, learner.model, stopping, MOST_ROWS.stopping, random), weights);
  const options = {
    ...TREES,
    minLeafRows: Math.min(TREES.minLeafRows, Math.max(20, Math.ceil(rows.x.rows / 200))),
    loss: learner.loss,
    trees: learner.trees,
    maxLeaves: learner.leaves,
    earlyStopping: held && { examples: held, patience: PATIENCE },
  };
  return { weights, booster: fitBoosting(corrected(rows, weights), options, random) };
}

export function predictBoosted({ weights, booster }: BoostedModel, view: DistrictView, moments: Moments): Float64Array {
  const rows = allocate(view, moments.hours.length);
  write(rows, 0, view, moments);
  return predictBoosting(booster, rows.x, corrected(rows, weights).start);
}

function fitBand(rows: Rows, band: number, random: Random): Float64Array {
  const chosen = sample(rowsInBand(rows.bands, band), MOST_ROWS.linear, random);
  const trips = chosen.reduce((total, row) => total + rows.y[row], 0);
  // The further ahead, the less of what fits the training weeks holds in the next, so the harder it is shrunk.
  const penalty = 10 + trips * 0.001 * 2 ** band;
  return fitPoissonRegression(rows, { rows: chosen, columns: rows.linear, penalty });
}

/** The band of `LEAD_BANDS` that each moment falls in. */
export function bandsOf({ hours, cutoffs }: Moments): Uint8Array {
  const bands = new Uint8Array(hours.length);
  for (let at = 0; at < hours.length; at++) bands[at] = lowerBound(LEAD_BANDS, hours[at] - cutoffs[at]);
  return bands;
}

export function rowsInBand(bands: Uint8Array, band: number): Int32Array {
  const members = new Int32Array(bands.length);
  let count = 0;
  for (let row = 0; row < bands.length; row++) if (bands[row] === band) members[count++] = row;
  return members.subarray(0, count);
}

function corrected(rows: Rows, weights: Float64Array[]): Rows {
  const { x, bands } = rows;
  const start = rows.start.slice();
  for (let row = 0; row < start.length; row++) start[row] *= poissonFactor(weights[bands[row]], x, row);
  return { ...rows, start };
}

/** Takes an equal share of the rows from each district, one district at a time. */
async function collect(frame: Frame, model: string, hours: Int32Array, most: number, random: Random): Promise<Rows> {
  const { districts, horizon } = frame.table.layout;
  const each = Math.min(hours.length, Math.ceil(most / districts.length));
  const rows = allocate(Frame.emptyView(frame.table, 0), each * districts.length);
  let filled = 0;
  for await (const view of frame.views(allDistricts(frame.table))) {
    const chosen = sample(ownHours(view.pickups.own.values, hours), each, random);
    write(rows, filled, view, momentsFor(model, chosen, view.district, horizon));
    filled += chosen.length;
  }
  const { x, y, start, bands, linear } = rows;
  return {
    x: { ...x, rows: filled, values: x.values.subarray(0, filled * x.columns) },
    y: y.subarray(0, filled),
    start: start.subarray(0, filled),
    bands: bands.subarray(0, filled),
    linear,
  };
}

function allocate(view: DistrictView, rows: number): Rows {
  const { linear, others } = ratioColumns(view, NO_MOMENTS);
  const x = createMatrix(rows, linear.length + others.length);
  return {
    x,
    y: new Float32Array(rows),
    start: new Float64Array(rows),
    bands: new Uint8Array(rows),
    linear: linear.length,
  };
}

function write(rows: Rows, from: number, view: DistrictView, all: Moments): void {
  inBlocks(all, (moments, firstRow) => {
    const { start, linear, others } = ratioColumns(view, moments);
    fillRows(rows.x, from + firstRow, [...linear, ...others]);
    rows.y.set(pick(view.pickups.own.values, moments.hours), from + firstRow);
    rows.start.set(start, from + firstRow);
    rows.bands.set(bandsOf(moments), from + firstRow);
  });
}
