import { pinnedCode } from '../../../lib/code/project.ts';
import type { Settings } from '../../../lib/config/schema.ts';
import type { Forecast } from '../../../lib/forecasts/forecasts.ts';
import { paramsInEffect } from '../../../lib/pipeline/params-in-effect.ts';
import { Registry } from '../../../lib/registry/registry.ts';
import type { Param } from '../../../lib/report/run-facts.ts';
import { RunLog } from '../../../lib/runs/log.ts';
import type { Store } from '../../../lib/store/store.ts';
import { loadPipelines } from '../../pipelines.ts';
import type { Day } from './day.ts';

/** The parameters behind a forecast. A run whose record has been deleted has none. */
export async function paramsBehind(forecast: Forecast, store: Store, settings: Settings): Promise<Day['params']> {
  const pipelines = await loadPipelines(settings.folder, pinnedCode(settings)?.pipelines);
  const pipeline = pipelines.find(({ name }) => name === forecast.pipeline);
  const paramsOf = async (runId: string | undefined): Promise<Param[]> => {
    const record = runId && (await new RunLog(store).get(runId));
    return record ? paramsInEffect(record, pipeline) : [];
  };
  const model = await new Registry(store).version(forecast.name, forecast.version);
  return { predict: await paramsOf(forecast.runId), run: await paramsOf(model?.runId) };
}
