import { pinnedCode } from '../../lib/code/project.ts';
import { loadConfig } from '../../lib/config/load.ts';
import type { ForecastEntry } from '../../lib/config/schema.ts';
import { Forecasts } from '../../lib/forecasts/forecasts.ts';
import type { Asked } from '../../lib/forecasts/tracking.ts';
import { fieldsOf } from '../../lib/pipeline/fields.ts';
import type { Params } from '../../lib/pipeline/parse-params.ts';
import { step } from '../../lib/pipeline/step.ts';
import { uploadInputs } from '../../lib/pipeline/upload.ts';
import { DAY } from '../../lib/read/time-spelling.ts';
import { formatDay, parseDay } from '../../lib/time.ts';
import { wallClockIn } from '../../lib/time-zone.ts';
import { loadPipelines } from '../pipelines.ts';
import { findEntry, paramsOf } from './entries.ts';

const MOST_MISSED = 7;
const MOST_UNSCORED = 60;

export interface Intake extends Pick<ForecastEntry, 'name' | 'pipeline' | 'retrainAfterDays' | 'maxDataAgeDays'> {
  date: string;
  run: Params;
  predict: Params;
  /** The days between the latest forecast and this one. */
  missed: string[];
  unscored: Asked['forecasts'];
}

/**
 * Reads the forecast's entry in the worker's own config, and looks at its folders afresh. A run gives only the name,
 * so it cannot choose what is read. `at` is the schedule's nominal time, or else when the run started.
 */
export const intake = step(
  { pool: 'io', cache: false },
  async (input: { forecast?: string; date?: string; at: number }, { artifacts, settings }): Promise<Intake> => {
    const entry = findEntry((await loadConfig(settings)).forecasts, input.forecast);
    const { name, pipeline: pipelineName, retrainAfterDays, maxDataAgeDays } = entry;
    const date = input.date ?? formatDay(Math.floor(wallClockIn(entry.timeZone)(input.at) / DAY));
    const { pipeline, ...given } = await paramsOf(
      entry,
      await loadPipelines(settings.folder, pinnedCode(settings)?.pipelines),
    );
    const uploader = { artifacts, settings, from: settings.folder };
    const run = await uploadInputs(pipeline.params.run, given.run, uploader);
    const stored = fieldsOf(pipeline.params.predict).flatMap(({ key, files }) =>
      files && key in run ? [[key, run[key]]] : [],
    );
    const predict = await uploadInputs(
      pipeline.params.predict,
      { ...given.predict, ...Object.fromEntries(stored) },
      uploader,
    );

    const earlier = (await new Forecasts(artifacts.store).all(name)).filter((own) => own.date < date);
    const gap = Math.min(
      MOST_MISSED,
      earlier.length > 0 ? parseDay(date) - parseDay(earlier[earlier.length - 1].date) - 1 : 0,
    );
    return {
      ...{ name, pipeline: pipelineName, retrainAfterDays, maxDataAgeDays, date },
      run: { ...run, name, until: date, ...('refit' in run && { refit: true }) },
      predict: { ...predict, name, until: date },
      missed: Array.from({ length: gap }, (_, at) => formatDay(parseDay(date) - gap + at)),
      unscored: earlier
        .slice(-MOST_UNSCORED)
        .flatMap((own) => (own.score ? [] : [{ date: own.date, predictions: own.predictions }])),
    };
  },
);
