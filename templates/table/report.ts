// The pipeline's own part of the report. The kit adds the scores, the gate's verdict, the warnings and the steps.
import { importanceOf, sum } from 'headrace/ml';
import { barChart, confusionChart, type Html, histogram, type Report, scatterChart, section } from 'headrace/report';
import { ensemblesOf, type Fit } from './learners.ts';
import type { Problem } from './problem.ts';

/** The target of each test row, and what the chosen model predicted for it. */
export type Tested = Record<'actual' | 'predicted', (number | string)[]>;

export function buildReport({ target, classes, inputs, holdout }: Problem, tested: Tested, boosting: Fit): Report {
  const charts = classes ? [confusionChart(tested)] : errorCharts(tested);
  return {
    title: `Predicting ${target}`,
    summary: `From ${inputs.length} columns, with ${holdout.train.length} rows to train on and ${holdout.test.length} to test on.`,
    sections: [importanceSection(boosting), section('Errors', 'Of the chosen model, on the test rows.', ...charts)],
  };
}

function errorCharts({ actual, predicted }: Tested): Html[] {
  const x = actual.map(Number);
  const y = predicted.map(Number);
  return [
    scatterChart({ x, y, xLabel: 'actual', yLabel: 'predicted', diagonal: true }),
    histogram({ values: y.map((value, row) => value - x[row]), label: 'predicted − actual' }),
  ];
}

function importanceSection(boosting: Fit): Html | false {
  // A column can make several features, as a date does, so their gains are added up.
  const features = 'encoder' in boosting ? boosting.encoder.features : [];
  const gains = new Map<string, number>();
  for (const ensemble of ensemblesOf(boosting)) {
    const { gain } = importanceOf(ensemble, features.length);
    for (const [at, { column }] of features.entries()) gains.set(column, (gains.get(column) ?? 0) + gain[at]);
  }
  const total = sum(gains.values());
  if (total === 0) return false;
  const ranked = [...gains].sort(([, a], [, b]) => b - a);
  const labels = ranked.map(([column]) => column);
  const values = ranked.map(([, gain]) => (100 * gain) / total);
  const note = "Each column's share of what the boosted trees gained from their splits.";
  return section('Importance', note, barChart({ labels, values, label: '% of the gain' }));
}
