import { backfill, dailyForecast } from '../activities/daily/pipeline.ts';
import { pipelines as builtIn, loadPipelines } from '../activities/pipelines.ts';
import { CodeGraph } from '../lib/code/graph.ts';
import { forgetLinked } from '../lib/code/in-place.ts';
import { compileConfig, compilePipelines, type ProjectCode, pinCode } from '../lib/code/project.ts';
import { evaluateConfig, settingsOf } from '../lib/config/load.ts';
import type { ForecastEntry, Settings } from '../lib/config/schema.ts';
import { CPU_PACKAGE, GPU_PACKAGE, resolveFrom } from '../lib/engines/devices.ts';
import { InputError } from '../lib/errors.ts';
import { pipelineNamed } from '../lib/pipeline/find.ts';
import { fingerprintPipeline, rootsOf } from '../lib/pipeline/fingerprint.ts';
import type { Pipeline } from '../lib/pipeline/pipeline.ts';
import type { JobSource } from '../lib/steps/protocol.ts';
import { describeSteps, type LoadedByName, MODEL_STEPS, type StepCode } from '../lib/steps/step-code.ts';
import { Artifacts } from '../lib/store/artifacts.ts';
import { digestValue } from '../lib/store/digest.ts';
import { openStore } from '../lib/store/open.ts';
import { bundleOwnWorkflows } from './bundle.ts';

const SHARED = { name: 'shared', steps: new URL('../lib/steps/shared.js', import.meta.url).href };

interface Parts extends JobSource {
  /** Tells one state of the code from another, whatever the settings. */
  codeId: string;
  artifacts: Artifacts;
  /** Every kind of run, the daily forecast included. */
  pipelines: Pipeline[];
  forecasts: ForecastEntry[];
  graph: CodeGraph;
  byName: LoadedByName;
  /** Why no run can start: the config is broken. The other parts are then an earlier snapshot's. */
  fault?: string;
}

/** A project's code and settings at one moment. A run keeps the one that it began with. */
export class Snapshot {
  readonly parts: Parts;
  private readonly steps = new Map<string, Promise<Map<string, StepCode>>>();
  private readonly bundles = new Map<string, Promise<string>>();

  private constructor(parts: Parts) {
    this.parts = parts;
  }

  /** Reads the disk. Where nothing has changed, it answers with `previous`. */
  static async take(folder: string, overrides: Partial<Settings>, previous?: Snapshot): Promise<Snapshot> {
    const parts = await readParts(folder, overrides, previous?.parts).catch((error: unknown): Parts => {
      if (!previous || !(error instanceof InputError)) throw error;
      return { ...previous.parts, id: digestValue(error.message), fault: error.message };
    });
    return parts.id === previous?.parts.id ? previous : new Snapshot(parts);
  }

  /** Fails, with the file and the line, unless a run of this pipeline can start. */
  async check(name: string): Promise<{ pipeline: Pipeline; code: string }> {
    if (this.parts.fault) throw new InputError(this.parts.fault);
    const pipeline = pipelineNamed(this.parts.pipelines, name);
    if (pipeline.workflows) await Promise.all([this.stepsOf(name), this.bundleOf(name)]);
    return { pipeline, code: await fingerprintPipeline(pipeline, this.parts.graph) };
  }

  stepsOf(owner: string): Promise<Map<string, StepCode>> {
    const { pipelines, graph, byName, settings } = this.parts;
    return remember(this.steps, owner, async () =>
      describeSteps(owner === SHARED.name ? SHARED : pipelineNamed(pipelines, owner), graph, byName, settings.folder),
    );
  }

  /** The path of the bundled workflows of one of the project's own pipelines. */
  bundleOf(name: string): Promise<string> {
    const { pipelines, settings } = this.parts;
    return remember(this.bundles, name, async () => bundleOwnWorkflows(pipelineNamed(pipelines, name), settings));
  }
}

/** A failure is forgotten, as it may pass. */
function remember<T>(known: Map<string, Promise<T>>, key: string, make: () => Promise<T>): Promise<T> {
  const value = known.get(key) ?? make();
  known.set(key, value);
  value.catch(() => known.delete(key));
  return value;
}

async function readParts(folder: string, overrides: Partial<Settings>, previous?: Parts): Promise<Parts> {
  const [configCode, own] = await Promise.all([compileConfig(folder), compilePipelines(folder)]);
  const tensorFlow = [GPU_PACKAGE, CPU_PACKAGE].flatMap((name) => resolveFrom(folder, name) ?? []);
  const sound = [SHARED, dailyForecast, ...builtIn, ...own.flatMap((one) => (one.fault === undefined ? [one] : []))];
  const graph = await CodeGraph.of([
    MODEL_STEPS,
    ...sound.flatMap(rootsOf),
    ...tensorFlow,
    ...(configCode ? [configCode] : []),
  ]);
  const codeId = digestValue([configCode, own, graph.onDisk()]);
  if (previous && codeId !== previous.codeId) forgetLinked(graph.onDisk().map(({ path }) => path));
  // A module stays in memory once it has run, so unchanged code is not run again.
  const project: ProjectCode = codeId === previous?.codeId ? previous.project : { config: configCode, pipelines: own };

  const config = await evaluateConfig(project.config, folder);
  const settings = { ...settingsOf(config, folder), ...overrides };
  pinCode(settings, project);
  const pipelines = [...(await loadPipelines(folder, project.pipelines)), dailyForecast, backfill];
  const byName = { functions: configCode && config.functions ? [configCode] : [], tensorFlow };
  const id = digestValue([codeId, settings, pipelines.map(({ fault }) => fault)]);
  const opened = previous?.artifacts;
  const artifacts = opened?.store.location === settings.store ? opened : new Artifacts(await openStore(settings.store));
  return { id, codeId, settings, project, artifacts, pipelines, forecasts: config.forecasts, graph, byName };
}
