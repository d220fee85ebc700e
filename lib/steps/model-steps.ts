// The steps that the kit derives from a pipeline's model.

import type { Compiled } from '../code/compile.ts';
import { importChecked } from '../code/load.ts';
import type { Tracked } from '../forecasts/tracking.ts';
import { type CompareInput, compareModels } from '../models/compare.ts';
import type { RowModel } from '../models/define.ts';
import { type PredictInput, writePredictions } from '../models/predict.ts';
import type { RowModelVersion } from '../models/row-model.ts';
import { withSpecimen } from '../models/specimen.ts';
import { type TrackInput, trackDays } from '../models/track.ts';
import { type PipelineDefinition, rowModelOf } from '../pipeline/pipeline.ts';
import { type Step, step } from '../pipeline/step.ts';
import type { Comparison } from '../registry/gate.ts';
import { derivedKey } from './protocol.ts';
import { describeThrown } from './step-error.ts';

export interface ModelSteps {
  predict: Step<PredictInput, void>;
  compare: Step<CompareInput, Comparison>;
  /** Gives a refitted version a specimen of its own. */
  specimen: Step<RowModelVersion, RowModelVersion>;
  track: Step<TrackInput, Tracked>;
}

export function modelSteps(model: RowModel): ModelSteps {
  const { pool } = model;
  return {
    predict: step({ pool }, (input: PredictInput, context) => writePredictions(model, input, context)),
    compare: step({ pool }, (input: CompareInput, context) =>
      compareModels(model, input, context, (error) => {
        const { permanent, message } = describeThrown(error, context.settings.folder);
        return permanent ? message.replace(/\.$/, '') : undefined;
      }),
    ),
    specimen: step({ pool }, (version: RowModelVersion, context) => withSpecimen(model, version, context)),
    track: step({ pool: 'cpu' }, (input: TrackInput, { artifacts }) => trackDays(model, input, artifacts)),
  };
}

/** By their keys among the pipeline's steps. A pipeline whose model does not answer for rows has none. */
export async function importModelSteps(
  { definition }: { definition?: Compiled },
  project: string,
): Promise<Record<string, Step<unknown>>> {
  const exported = definition && (await importChecked<{ default?: PipelineDefinition }>(definition, project));
  const model = exported?.default && rowModelOf(exported.default);
  return Object.fromEntries(
    Object.entries(model ? modelSteps(model) : {}).map(([name, own]) => [derivedKey(name), own as Step<unknown>]),
  );
}
