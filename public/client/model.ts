// What `loadModel` loads on first need, so that importing the package stays quick.
import { loadPipeline } from '../../activities/pipelines.ts';
import { FollowedModel } from '../../lib/client/followed-model.ts';
import { openVersion, type Predict } from '../../lib/client/open-model.ts';
import type { Settings } from '../../lib/config/schema.ts';
import { InputError } from '../../lib/errors.ts';
import { Registry } from '../../lib/registry/registry.ts';
import { Artifacts } from '../../lib/store/artifacts.ts';
import { openStore } from '../../lib/store/open.ts';
import type { LoadOptions, Model } from './load-model.ts';

/** A server would otherwise fill its log, and its memory, with one for each unknown value. */
const MOST_WARNINGS = 100;

export async function load(
  pipelineName: string,
  { name = pipelineName, version: wanted, follow = false, onWarning = warnOnce() }: LoadOptions,
  settings: Settings,
): Promise<Omit<Model, 'predict'> & { predict: Predict }> {
  if (follow && wanted !== undefined) throw new InputError('loadModel takes a version or follow, not both.');
  const pipeline = await loadPipeline(settings.folder, pipelineName);
  const artifacts = new Artifacts(await openStore(settings.store));
  const version = await new Registry(artifacts.store).find(name, pipelineName, wanted);
  const home = { pipeline, artifacts, settings, warn: onWarning };
  const loaded = { version, predict: await openVersion(version, home) };
  const followed = follow ? new FollowedModel(loaded, home) : undefined;
  const model = {
    name,
    version: version.version,
    metrics: version.metrics,
    async predict(input?: unknown) {
      const current = (await followed?.refresh()) ?? loaded;
      model.version = current.version.version;
      model.metrics = current.version.metrics;
      return current.predict(input);
    },
  };
  return model;
}

function warnOnce(): (warning: string) => void {
  const told = new Set<string>();
  return (warning) => {
    if (told.has(warning) || told.size >= MOST_WARNINGS) return;
    process.emitWarning(warning, 'HeadraceWarning');
    told.add(warning);
  };
}
