// The models' shares in the combined forecast.

import { createRandom, mean, type Random, sum } from 'headrace/ml';
import { type Forecasts, MEMBERS, type Member } from '../models/members.ts';
import type { Kind } from '../models/traits.ts';
import type { Case } from './cases.ts';

/** Weights in the order of `MEMBERS`, for the first and the last step ahead. They move from one to the other in between. */
export interface Shares {
  near: number[];
  far: number[];
}

export interface Weights {
  horizon: number;
  byKind: Record<Kind, Shares>;
  /** The kinds that the backtests met. */
  seen: Kind[];
}

/** One step of one case, with each member's scaled error. */
interface ErrorRow {
  errors: number[];
  depth: number;
}

/** The weights before any backtest. A history of less than two seasons has taught the shared models little of the season. */
const PRIORS: Record<Kind | 'young', Record<Member, number>> = {
  regular: { baseline: 0.02, smoothing: 0.2, theta: 0.2, intermittent: 0.03, linear: 0.15, boosting: 0.4 },
  young: { baseline: 0.3, smoothing: 0.25, theta: 0.35, intermittent: 0.01, linear: 0.04, boosting: 0.05 },
  intermittent: { baseline: 0.02, smoothing: 0.15, theta: 0.1, intermittent: 0.3, linear: 0.2, boosting: 0.23 },
};
/** Weights that lower the backtests' error by this share are followed halfway. A smaller gain is mostly chance. */
const TELLING_GAIN = 0.03;
const MOST_ROWS = 60_000;
const ROUNDS = 80;
const ENDS = ['near', 'far'] as const;

export function fitWeights(cases: Case[], horizon: number, seed: number): Weights {
  const sharesOf = (kind: Kind): Shares => {
    const ofKind = cases.filter((one) => one.kind === kind && one.scale > 0);
    const isYoung = kind === 'regular' && ofKind.filter((one) => one.isYoung).length > ofKind.length / 2;
    const prior = MEMBERS.map((name) => PRIORS[isYoung ? 'young' : kind][name]);
    const found = fitShares(rowsOf(ofKind, horizon, createRandom(seed, 'weights')), kind, prior, ofKind.length);
    // Backtests that reach only a few steps ahead say little of the rest.
    const reach = ofKind.reduce((most, { actual }) => Math.max(most, actual.length), 0);
    return drawnBack(found, prior, reach / horizon);
  };
  const byKind = { regular: sharesOf('regular'), intermittent: sharesOf('intermittent') };
  const seen = (Object.keys(byKind) as Kind[]).filter((kind) => cases.some((one) => one.kind === kind));
  return { horizon, byKind, seen };
}

export function combine({ kind, members, floor }: Forecasts, { byKind, horizon }: Weights): Float64Array {
  const { near, far } = byKind[kind];
  return members[0].map((first, ahead) => {
    const depth = depthOf(ahead, horizon);
    // Summing distances from one member keeps a forecast exact where all agree.
    let value = first;
    for (let member = 1; member < members.length; member++)
      value += (near[member] + depth * (far[member] - near[member])) * (members[member][ahead] - first);
    return Math.max(floor, value);
  });
}

/** Each model's mean weight over the horizon, for the kinds of series that the backtests met. */
export function describeWeights({ byKind, horizon, seen }: Weights): Record<string, Record<string, number>> {
  const depth = mean(Array.from({ length: horizon }, (_, ahead) => depthOf(ahead, horizon)));
  const meanOf = ({ near, far }: Shares): Record<string, number> =>
    Object.fromEntries(MEMBERS.map((name, member) => [name, near[member] + depth * (far[member] - near[member])]));
  return Object.fromEntries(seen.map((kind) => [kind, meanOf(byKind[kind])]));
}

/** From 0 at the first step ahead to 1 at the last. Models differ most in the first few steps. */
function depthOf(ahead: number, horizon: number): number {
  return horizon > 1 ? Math.min(1, Math.log(ahead + 1) / Math.log(horizon)) : 0;
}

function rowsOf(cases: Case[], horizon: number, random: Random): ErrorRow[] {
  const share = MOST_ROWS / sum(cases.map(({ actual }) => actual.length));
  return cases.flatMap(({ actual, members, scale, kind }) => {
    const rows = Array.from(actual, (value, ahead) => ({
      errors: members.map((forecast) => forecast[ahead] - value),
      depth: depthOf(ahead, horizon),
    })).filter(({ errors }) => errors.every(Number.isFinite));
    // A series that every model misses by far must not decide for all the others.
    const sizes = MEMBERS.map((_, member) => mean(rows.map(({ errors }) => Math.abs(errors[member]))));
    const unit = Math.max(scale, kind === 'intermittent' ? mean(sizes) : Math.min(...sizes));
    return rows
      .filter(() => random() < share)
      .map(({ errors, depth }) => ({ errors: errors.map((error) => error / unit), depth }));
  });
}

/**
 * Minimises the log of the combination's error, plus the weights' divergence from the prior, which counts for more the
 * fewer the cases are. Each weight's log has a stride of its own, which grows while its slope keeps its sign.
 */
function fitShares(rows: ErrorRow[], kind: Kind, prior: number[], cases: number): Shares {
  const shares = { near: prior, far: prior };
  const priorLoss = assess(rows, shares, kind).loss;
  if (!(priorLoss > 0)) return shares;
  const pull = 0.005 + 1 / cases;
  const strides = { near: prior.map(() => 0), far: prior.map(() => 0) };
  for (let round = 0; round < ROUNDS; round++) {
    const { slopes } = assess(rows, shares, kind);
    for (const end of ENDS) {
      const divergences = shares[end].map((weight, member) => Math.log(weight / prior[member]));
      const divergence = sum(shares[end].map((weight, member) => weight * divergences[member]));
      strides[end] = strides[end].map((stride, member) => {
        const direction = -Math.sign(slopes[end][member] + pull * (divergences[member] - divergence));
        if (stride === 0) return 0.2 * direction;
        return direction * Math.min(0.5, Math.abs(stride) * (direction === Math.sign(stride) ? 1.2 : 0.5));
      });
      const moved = shares[end].map((weight, member) => weight * Math.exp(strides[end][member]));
      shares[end] = moved.map((weight) => weight / sum(moved));
    }
  }
  const gain = Math.max(0, 1 - assess(rows, shares, kind).loss / priorLoss);
  return drawnBack(shares, prior, gain ** 2 / (gain ** 2 + TELLING_GAIN ** 2));
}

/** From the prior at a `trust` of 0, to the shares themselves at 1. */
function drawnBack({ near, far }: Shares, prior: number[], trust: number): Shares {
  const between = (weights: number[]): number[] =>
    weights.map((weight, member) => prior[member] + trust * (weight - prior[member]));
  return { near: between(near), far: between(far) };
}

/**
 * The combination's error, and how its log changes as each weight grows at the cost of the others. The error is the
 * absolute one. For intermittent demand that would reward a forecast of zero, so it is the root of the squared one.
 */
function assess(rows: ErrorRow[], { near, far }: Shares, kind: Kind): { loss: number; slopes: Shares } {
  const slopes = { near: near.map(() => 0), far: far.map(() => 0) };
  let total = 0;
  for (const { errors, depth } of rows) {
    let [early, late] = [0, 0];
    for (let member = 0; member < errors.length; member++) {
      early += near[member] * errors[member];
      late += far[member] * errors[member];
    }
    const error = early + depth * (late - early);
    const slope = kind === 'intermittent' ? error : Math.sign(error);
    total += slope * error;
    for (let member = 0; member < errors.length; member++) {
      slopes.near[member] += slope * (1 - depth) * (errors[member] - early);
      slopes.far[member] += slope * depth * (errors[member] - late);
    }
  }
  // Each end decides about half of the error, so its slopes are doubled to stand against its whole divergence.
  for (const end of ENDS) slopes[end] = slopes[end].map((slope) => (total > 0 ? (2 * slope) / total : 0));
  return { loss: kind === 'intermittent' ? Math.sqrt(total) : total, slopes };
}
