import { CONFIG_FILE } from '../../lib/code/project.ts';
import { configSchema, type ForecastEntry } from '../../lib/config/schema.ts';
import { InputError, messageOf } from '../../lib/errors.ts';
import { fieldsOf, findField } from '../../lib/pipeline/fields.ts';
import { type Params, parseParams } from '../../lib/pipeline/parse-params.ts';
import type { Pipeline } from '../../lib/pipeline/pipeline.ts';
import type { RunKind } from '../../lib/runs/log.ts';

const SET_BY_THE_SCHEDULE = ['name', 'until', 'date', 'model', 'refit', 'approve'];

export function findEntry(entries: ForecastEntry[], name: string | undefined): ForecastEntry {
  const [sample] = configSchema.parse({ forecasts: [{ name: 'sample-taxi', pipeline: 'taxi' }] }).forecasts;
  const entry = name === undefined ? (entries[0] ?? sample) : entries.find((own) => own.name === name);
  if (entry) return entry;
  throw new InputError(
    `there is no forecast named ${name}. It has: ${entries.map((own) => own.name).join(', ') || 'none'}.`,
    { file: CONFIG_FILE },
  );
}

/** Checks an entry's parameters, and shares them out between its pipeline's `run` and `predict`. */
export async function paramsOf(
  entry: ForecastEntry,
  pipelines: Pipeline[],
): Promise<{ pipeline: Pipeline } & Record<RunKind, Params>> {
  try {
    const daily = pipelines.filter((own) => own.daily || own.fault);
    const pipeline = daily.find(({ name }) => name === entry.pipeline);
    if (!pipeline) throw new Error(`its pipeline must be one of ${daily.map(({ name }) => name).join(', ')}.`);
    if (pipeline.fault) throw new Error(pipeline.fault);
    const [run, predict] = [fieldsOf(pipeline.params.run), fieldsOf(pipeline.params.predict)];
    const given = Object.entries(entry.params);
    const taken = given.find(([key]) => SET_BY_THE_SCHEDULE.includes(key));
    if (taken) throw new Error(`the schedule sets "${taken[0]}" itself.`);
    // A key that neither has goes to `run`, which names it.
    const scheduled = run.map((field) => ({ ...field, key: field.scheduledAs ?? field.key }));
    const forRun = given.flatMap(([key, value]) => {
      const field = findField(scheduled, key);
      return field ? [[run[scheduled.indexOf(field)].key, value]] : findField(predict, key) ? [] : [[key, value]];
    });
    return {
      pipeline,
      run: await parseParams(pipeline, 'run', Object.fromEntries(forRun)),
      predict: await parseParams(
        pipeline,
        'predict',
        Object.fromEntries(given.filter(([key]) => findField(predict, key))),
      ),
    };
  } catch (error) {
    throw new InputError(`forecast ${entry.name}: ${messageOf(error)}`, { file: CONFIG_FILE });
  }
}
