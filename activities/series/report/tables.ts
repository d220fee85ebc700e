// The report's sections on the models as a whole.
import { sum } from 'headrace/ml';
import { type Html, lineChart, percent, section, table, tiles } from 'headrace/report';
import { sumErrors } from '../backtests/scores.ts';
import { describeWeights, type Weights } from '../backtests/weights.ts';
import { MEMBERS } from '../models/members.ts';
import type { Scored } from '../score.ts';

/** A model whose error is more than this many times the combination's would flatten the other lines. */
const MOST_SHOWN = 2.5;

const stepsAhead = (count: number): number[] => Array.from({ length: count }, (_, step) => step + 1);

export function errorSection(scored: Scored[]): Html {
  const models = Object.keys(scored[0].errors).map((name) => ({
    name,
    errors: sumErrors(scored.map(({ errors }) => errors[name])),
  }));
  const [combined] = models;
  const hidden = models.filter(
    ({ name, errors }) => name !== 'baseline' && errors.mase > MOST_SHOWN * combined.errors.mase,
  );
  const lines = models
    .filter((model) => !hidden.includes(model))
    .map(({ name, errors }) => [name, errors.scaledByStep.map((total, step) => total / errors.rowsByStep[step])]);
  const note = `MASE in the test window: the absolute error over the series' usual change from one season to the next.${
    hidden.length > 0 ? ` Off the scale: ${hidden.map(({ name }) => name).join(', ')}.` : ''
  }`;
  return section(
    'Error by horizon',
    note,
    lineChart({
      x: stepsAhead(combined.errors.rowsByStep.length),
      series: Object.fromEntries(lines),
      highlight: 'combined',
      markers: combined.errors.rowsByStep.length < 15,
      xLabel: 'steps ahead',
      yLabel: 'MASE',
    }),
  );
}

export function coverageSection(scored: Scored[], levels: number[]): Html {
  const rows = scored[0].rowsByStep.map((_, step) => sum(scored.map(({ rowsByStep }) => rowsByStep[step])));
  const covered = levels.map((_, level) => rows.map((_, step) => sum(scored.map((part) => part.covered[level][step]))));
  const names = levels.map((level) => `${level}% interval`);
  const byName = (line: (level: number) => number[]): Record<string, number[]> =>
    Object.fromEntries(names.map((name, level) => [name, line(level)]));
  return section(
    'Coverage of the intervals',
    "The share of the test window's values that lay in their interval. The dashed line is the aim.",
    tiles(names.map((name, level) => [`in the ${name}`, percent(sum(covered[level]) / sum(rows))])),
    lineChart({
      x: stepsAhead(rows.length),
      series: byName((level) => covered[level].map((inside, step) => (100 * inside) / rows[step])),
      dashed: byName((level) => rows.map(() => levels[level])),
      markers: rows.length < 15,
      xLabel: 'steps ahead',
      yLabel: '%',
      yIncludes: [0, 100],
    }),
  );
}

export function weightSection(weights: Weights): Html {
  const byKind = Object.entries(describeWeights(weights));
  return section(
    'Weights',
    'The combined forecast is a weighted mean of the models. The weights come from backtests before the test window, and are averaged here over the horizon.',
    table({
      header: ['model', ...byKind.map(([kind]) => `${kind} series`)],
      rows: MEMBERS.map((member) => [member, ...byKind.map(([, shares]) => percent(shares[member]))]),
    }),
  );
}
