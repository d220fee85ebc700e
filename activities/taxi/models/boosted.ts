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
  shuffleFront,
  sum,
} from 'headrace/ml';
import { fillRows, type Moments } from '../features/columns.ts';
import type { DistrictView, Frame } from '../features/frame.ts';
import { ratioColumns } from '../features/ratios.ts';
import { type BoostingLearner, OUTLOOK_HOURS } from './tasks.ts';
import { ownHours } from './training-hours.ts';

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

const TREES = { learningRate: 0.05, maxDepth: 12, minLeafRows: 200, penalty: 10, featureShare: 0.5, bins: 64 };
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
export function momentsFor(model: string, hours: number[], district: number, horizon: number): Moments {
  const random = createRandom(district, 'lead');
  const lead = (): number =>
    model === 'outlook' ? horizon + 1 + Math.floor(random() * (OUTLOOK_HOURS - horizon)) : horizon;
  return { hours, cutoffs: hours.map((hour) => hour - lead()) };
}

export function fitBoosted(
  frame: Frame,
  { learner, hours, stopping }: { learner: BoostingLearner; hours: number[]; stopping?: number[] },
  random: Random,
): BoostedModel {
  const rows = collect(frame, learner.model, hours, MOST_ROWS[learner.model], random);
  const weights = [...LEAD_BANDS, 0].map((_, band) => fitBand(rows, band, random));
  const held = stopping && corrected(collect(frame, learner.model, stopping, MOST_ROWS.stopping, random), weights);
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
  const members: number[] = [];
  for (let row = 0; row < rows.x.rows; row++) if (rows.bands[row] === band) members.push(row);
  const chosen = sample(members, MOST_ROWS.linear, random);
  const trips = chosen.reduce((total, row) => total + rows.y[row], 0);
  // The further ahead, the less of what fits the training weeks holds in the next, so the harder it is shrunk.
  const penalty = 10 + trips * 0.001 * 2 ** band;
  return fitPoissonRegression(rows, { rows: chosen, columns: rows.linear, penalty });
}

function corrected(rows: Rows, weights: Float64Array[]): Rows {
  return {
    ...rows,
    start: rows.start.map((start, row) => start * poissonFactor(weights[rows.bands[row]], rows.x, row)),
  };
}

function collect(frame: Frame, model: string, hours: number[], most: number, random: Random): Rows {
  const { districts, horizon } = frame.table.layout;
  const each = Math.ceil(most / districts.length);
  const chosen = districts.map((_, district) => sample(ownHours(frame.table, district, hours), each, random));
  const rows = allocate(frame.view(0), sum(chosen.map(({ length }) => length)));
  let firstRow = 0;
  for (const [district, own] of chosen.entries()) {
    write(rows, firstRow, frame.view(district), momentsFor(model, own, district, horizon));
    firstRow += own.length;
  }
  return rows;
}

function sample(items: number[], most: number, random: Random): number[] {
  if (items.length <= most) return items;
  const shuffled = Int32Array.from(items);
  shuffleFront(shuffled, most, random);
  return Array.from(shuffled.subarray(0, most).sort());
}

function allocate(view: DistrictView, rows: number): Rows {
  const { linear, others } = ratioColumns(view);
  const x = createMatrix(rows, linear.length + others.length);
  return {
    x,
    y: new Float32Array(rows),
    start: new Float64Array(rows),
    bands: new Uint8Array(rows),
    linear: linear.length,
  };
}

function write(rows: Rows, firstRow: number, view: DistrictView, moments: Moments): void {
  const { start, linear, others } = ratioColumns(view);
  const { hours, cutoffs } = moments;
  fillRows(rows.x, firstRow, [...linear, ...others], moments);
  for (let at = 0; at < hours.length; at++) {
    rows.y[firstRow + at] = view.pickups.own.values[hours[at]];
    rows.start[firstRow + at] = start(hours[at], cutoffs[at]);
    rows.bands[firstRow + at] = lowerBound(LEAD_BANDS, hours[at] - cutoffs[at]);
  }
}
