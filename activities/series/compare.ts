import { type Artifacts, type Comparison, step } from 'headrace/pipeline';
import { casesOf } from './backtests/cases.ts';
import type { Fold } from './backtests/plan.ts';
import { addSeries, noErrors, scoresOf } from './backtests/scores.ts';
import { outlookOf } from './outlook.ts';
import { countSeries, type KnownColumn, SERIES, type Series } from './panel.ts';
import { describeStep } from './times.ts';
import { BLEND, modelsFor, type SeriesModel } from './version.ts';

export interface CompareInput {
  /** The model that was tested, and has not seen the fold. */
  candidate: SeriesModel;
  current: SeriesModel;
  fold: Fold;
  everyNth: number;
  measure: string;
}

/** Below this share of its series in common, the current version forecasts something else. */
const LEAST_SHARED = 0.5;

/** Scores both versions on the candidate's test window, from the same history, in steps that neither was trained on. */
export const compare = step({ pool: 'cpu' }, async (input: CompareInput, { artifacts }): Promise<Comparison> => {
  const { candidate, current, fold, measure } = input;
  const difference = differenceBetween(candidate, current);
  if (difference) return { incomparable: difference };
  const trainedTo = await endsOfTraining(current, artifacts);
  const versions = await Promise.all(
    [candidate, current].map(async (model) => ({
      model,
      blend: await artifacts.load(BLEND, model.blend),
      errors: noErrors(model.setup.horizon),
    })),
  );
  let shared = 0;
  for (const partition of candidate.panel.partitions) {
    const all = await artifacts.load(SERIES, partition.series);
    const models = await Promise.all(versions.map(({ model }) => modelsFor(all, model, artifacts)));
    shared += all.filter(({ id }) => trainedTo.has(id)).length;
    for (const series of all.filter((_, at) => at % input.everyNth === 0)) {
      const unseenFrom = trainedTo.get(series.id) ?? Number.NEGATIVE_INFINITY;
      const [ours, theirs] = versions.map(({ model }, at) =>
        casesOf(withKnown(series, candidate.setup.known, model.setup.known), fold, models[at]),
      );
      const unseen = ours.map((one) => ({
        ...one,
        actual: one.actual.map((value, step) => (one.from + step >= unseenFrom ? value : Number.NaN)),
      }));
      for (const [at, cases] of [ours, theirs].entries())
        addSeries(
          versions[at].errors,
          unseen,
          cases.map((one) => outlookOf(one, versions[at].blend).predicted),
        );
    }
  }
  const series = countSeries(candidate.panel);
  if (shared < LEAST_SHARED * Math.min(series, trainedTo.size)) return { incomparable: 'it has other series' };
  const [ours, theirs] = versions.map(({ errors }) => errors);
  if (ours.rows === 0) return { incomparable: 'it was trained on the whole test window' };
  return { rows: ours.rows, candidate: scoresOf(ours)[measure], current: scoresOf(theirs)[measure] };
});

function differenceBetween({ setup, panel }: SeriesModel, current: SeriesModel): string | undefined {
  if (current?.format !== 'series-model') return "it is the model of a project's own pipeline";
  const { grid, horizon, known } = current.setup;
  if (JSON.stringify(grid) !== JSON.stringify(setup.grid)) return `it has other steps, of one ${describeStep(grid)}`;
  if (horizon !== setup.horizon) return `its horizon is ${horizon}`;
  if (current.panel.layout.missing !== panel.layout.missing) return 'it reads a missing step otherwise';
  const isAlike = (one: KnownColumn, other: KnownColumn): boolean =>
    one.name === other.name && !one.categories === !other.categories;
  const lacking = known.find((column) => !setup.known.some((other) => isAlike(column, other)));
  return lacking && `it needs the known column ${lacking.name}`;
}

/** By id: the grid's index of the first step that the model has not seen. */
async function endsOfTraining({ panel, heldBack }: SeriesModel, artifacts: Artifacts): Promise<Map<string, number>> {
  const ends = new Map<string, number>();
  for (const partition of panel.partitions) {
    for (const { id, start, values } of await artifacts.load(SERIES, partition.series))
      ends.set(id, start + values.length - heldBack);
  }
  return ends;
}

/** The series with the known columns that another version reads, in that version's codes. */
function withKnown(series: Series, given: KnownColumn[], wanted: KnownColumn[]): Series {
  const known = wanted.map(({ name, categories }) => {
    const at = given.findIndex((column) => column.name === name);
    if (!categories) return series.known[at];
    const codes = (given[at].categories ?? []).map((category) => categories.indexOf(category));
    return series.known[at].map((code) => (codes[code] >= 0 ? codes[code] : Number.NaN));
  });
  return { ...series, known };
}
