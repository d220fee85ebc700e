import type { Settings } from '../config/schema.ts';
import { Artifacts } from '../store/artifacts.ts';
import { openStore } from '../store/open.ts';
import { decode } from '../store/tagged.ts';
import { Registry, type Version } from './registry.ts';

/** Opens a published version and its store in your own process, without loading the model. `loadModel` does both. */
export async function openModel<Model>(
  pipeline: string,
  { name = pipeline, version, folder }: { name?: string; version?: number; folder?: string },
): Promise<{ found: Version<Model>; artifacts: Artifacts; settings: Settings }> {
  const settings = await (await import('../config/load.ts')).loadSettings(folder);
  const artifacts = new Artifacts(await openStore(settings.store));
  const found = await new Registry(artifacts.store).find(name, pipeline, version);
  return { found: { ...found, model: decode<Model>(found.model) } as Version<Model>, artifacts, settings };
}
