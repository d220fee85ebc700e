import { runSchema } from '../../activities/taxi/params.ts';
import { COUNTS } from '../../activities/taxi/sources/counts.ts';
import * as steps from '../../activities/taxi/steps.ts';
import { TABLE } from '../../activities/taxi/table/table.ts';
import { parseCsv } from '../support/files.ts';
import { stepBench } from '../support/steps.ts';
import { textOf } from './city.ts';

/** The taxi steps, called directly. */
export async function taxiBench() {
  const bench = await stepBench();
  const { run, each, artifacts } = bench;
  const clean = async (content, options = {}) => {
    const file = typeof content === 'string' ? await bench.file('trips.csv', content) : content;
    return (await run(steps.clean, { file, kind: 'trips', columns: {}, ...options }))[0];
  };
  /** As lines of `hour district count`. */
  const listed = async (cleaned, flow = 'pickups') => {
    const { districts, [flow]: tally } = await artifacts.load(COUNTS, cleaned.counts);
    return Array.from(tally.hour, (hour, at) => `${textOf(hour)} ${districts[tally.district[at]]} ${tally.count[at]}`);
  };
  const join = async (inputs, given = {}) => {
    const params = runSchema.parse(given);
    const features = await run(steps.features, {
      ...params,
      weather: undefined,
      events: undefined,
      zones: undefined,
      ...inputs,
      recipe: params,
    });
    return { ...features, ref: features.table, table: await artifacts.load(TABLE, features.table) };
  };
  const train = async (inputs, given = {}) => {
    const { ref: table, split, trials } = await join(inputs, given);
    const { tasks, best, intervals } = await run(steps.select, {
      table,
      split,
      trials: await each(steps.validate, trials),
      folds: 0,
      seed: 1,
    });
    const trained = await each(steps.train, tasks);
    const { candidate, predictions } = await run(steps.evaluate, {
      table,
      test: split.test,
      trained,
      best,
      intervals,
      region: {},
      simulated: false,
    });
    return { ...candidate, rows: parseCsv(await bench.text(predictions)) };
  };
  return { ...bench, steps, clean, listed, join, train };
}
