import { Frame } from '../../activities/taxi/features/frame.ts';
import pipeline from '../../activities/taxi/pipeline.ts';
import { COUNTS } from '../../activities/taxi/sources/counts.ts';
import * as steps from '../../activities/taxi/steps.ts';
import { openTable } from '../../activities/taxi/table/stored.ts';
import { allDistricts } from '../../activities/taxi/table/table.ts';
import { parseCsv } from '../support/files.ts';
import { stepBench } from '../support/steps.ts';
import { textOf } from './city.ts';

export async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

export const seriesIn = (table) => collect(table.read(allDistricts(table)));
export async function viewsOf(table) {
  const frame = await Frame.of(table);
  const viewOf = async (_, district) => (await frame.views({ from: district, to: district + 1 }).next()).value;
  return Promise.all(table.layout.districts.map(viewOf));
}
export const momentAt = (hour: number, cutoff: number) => ({
  hours: Int32Array.of(hour),
  cutoffs: Int32Array.of(cutoff),
});

/** The taxi steps, called directly. */
export async function taxiBench() {
  const bench = await stepBench();
  const { run, each, outcome, artifacts } = bench;
  const clean = async (content, options = {}) => {
    const file = typeof content === 'string' ? await bench.file('trips.csv', content) : content;
    const { output, warnings, notes } = await outcome(steps.clean, { file, kind: 'trips', columns: {}, ...options });
    return { ...output[0], warnings, notes };
  };
  /** As lines of `hour district count`. */
  const listed = async (cleaned, flow = 'pickups') => {
    const { districts, [flow]: tally } = await artifacts.load(COUNTS, cleaned.counts);
    return Array.from(tally.hour, (hour, at) => `${textOf(hour)} ${districts[tally.district[at]]} ${tally.count[at]}`);
  };
  const join = async (inputs, given = {}) => {
    const params = pipeline.params.run.parse(given);
    const features = await outcome(steps.features, {
      ...params,
      weather: undefined,
      events: undefined,
      zones: undefined,
      ...inputs,
      recipe: params,
    });
    const warnings = [...inputs.cleaned.flatMap((file) => file.warnings), ...features.warnings];
    const table = await openTable(features.table, artifacts);
    return { ...features, warnings, ref: features.table, table, series: await seriesIn(table) };
  };
  const train = async (inputs, given = {}) => {
    const { ref: table, split, tasks } = await join(inputs, given);
    const { plan, chosen } = await run(steps.select, {
      table,
      split,
      trials: await each(steps.validate, tasks),
      folds: 0,
      seed: 1,
    });
    const trained = await each(steps.train, plan.tasks);
    const { candidate, predictions } = await outcome(steps.evaluate, {
      table,
      split,
      trained,
      ...chosen,
      region: {},
      simulated: false,
    });
    return { ...candidate, rows: parseCsv(await bench.text(predictions)) };
  };
  return { ...bench, steps, clean, listed, join, train };
}
