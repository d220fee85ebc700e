// Runs a pipeline's `predict` workflow in this process, with no Temporal server, cache or retries.
import { ActivityFailure, ApplicationFailure } from '@temporalio/workflow';
import { loadFunction } from '../../config/functions.ts';
import type { Settings } from '../../config/schema.ts';
import { InputError, PermanentError } from '../../errors.ts';
import { importSteps } from '../../pipeline/import-steps.ts';
import { parseParams } from '../../pipeline/parse-params.ts';
import type { Pipeline } from '../../pipeline/pipeline.ts';
import type { Step } from '../../pipeline/step.ts';
import { uploadInputs } from '../../pipeline/upload.ts';
import { workflowType } from '../../pipeline/workflow-types.ts';
import { parseResult } from '../../read/results.ts';
import type { Version } from '../../registry/registry.ts';
import { explainFailure } from '../../runs/failure.ts';
import type { Handed } from '../../runs/handed.ts';
import type { StoredResult } from '../../runs/result.ts';
import type { Bookkeeping } from '../../steps/bookkeeping.ts';
import { stepCaller } from '../../steps/call.ts';
import type { StepCall, StepReply } from '../../steps/protocol.ts';
import * as shared from '../../steps/shared.ts';
import { describeThrown } from '../../steps/step-error.ts';
import type { Artifacts } from '../../store/artifacts.ts';
import { decode, encode } from '../../store/tagged.ts';
import { compileWorkflows } from './script.ts';
import { executeLocally } from './temporal.ts';

interface Source {
  pipeline: Pipeline;
  /** As the registry has it. */
  version: Version;
  artifacts: Artifacts;
  settings: Settings;
}

/** One forecast's steps. Once its workflow has ended, as on a failure, the rest of them are not run. */
interface Turn {
  isOver: boolean;
  running?: Promise<unknown>;
}

export type LocalForecast = (params?: unknown) => Promise<{ rows: unknown[]; warnings: string[] }>;

export async function openForecast(source: Source): Promise<LocalForecast> {
  const { pipeline, artifacts, settings } = source;
  const evaluate = await compileWorkflows(pipeline, settings.folder);
  const books = bookkeepingOf(source);
  const runSteps = await stepRunner(source);
  const perform = async (type: string, input: unknown, turn: Turn): Promise<unknown> => {
    try {
      if (type.includes('.')) return await runSteps(type, input as StepCall, turn);
      const keep = books[type as keyof Bookkeeping];
      if (!keep) throw new InputError('loadModel only predicts. To publish a version, use connect.');
      return await keep(input as never);
    } catch (error) {
      const { type: kind, message } = describeThrown(error, settings.folder);
      const cause = ApplicationFailure.create({ type: kind, message });
      throw new ActivityFailure('Activity task failed', type, undefined, 'NON_RETRYABLE_FAILURE', undefined, cause);
    }
  };
  return async (params) => {
    const input = encode(params ?? {}, { root: 'params' });
    const turn: Turn = { isOver: false };
    const activity = (type: string, given: unknown): Promise<unknown> => perform(type, given, turn);
    const ended = executeLocally({ evaluate, activity }, workflowType(pipeline.name, 'predict'), [input]).finally(
      () => {
        turn.isOver = true;
        return turn.running;
      },
    );
    const { files, warnings } = (await ended.catch((error: unknown) => {
      const { type, message } = explainFailure(error);
      throw type === 'InputError' ? new InputError(message) : new PermanentError(message);
    })) as StoredResult;
    if (!files.predictions)
      throw new PermanentError(`The predict workflow of ${pipeline.name} gave no predictions file.`);
    return { rows: parseResult(String(await artifacts.loadBytes(files.predictions))), warnings };
  };
}

/** The run leaves no record, and always finds the version that was loaded. */
function bookkeepingOf({ pipeline, version, artifacts, settings }: Source): Partial<Bookkeeping> {
  return {
    async openRun({ input }) {
      const given = await parseParams(pipeline, 'predict', decode(input));
      const chosen = ['model', 'name'].find((key) => given[key] !== undefined);
      if (chosen) throw new InputError(`predict takes no "${chosen}". Give loadModel the name and the version.`);
      const stored = await uploadInputs(pipeline.params.predict, given, { artifacts, settings, from: settings.folder });
      return { params: encode({ ...stored, name: version.name }, { root: 'params' }), retries: settings.retries };
    },
    completeRun: async ({ result }) => result,
    failRun: async () => {},
    findModel: async () => version,
    hasModel: async () => true,
    async fingerprintFunctions(wanted) {
      for (const name of wanted) await loadFunction(name, settings);
      return '';
    },
  };
}

/** Steps run one at a time, since a fan-out's would otherwise all hold their data in this one process. */
async function stepRunner({
  pipeline,
  artifacts,
  settings,
}: Source): Promise<(type: string, call: StepCall, turn: Turn) => Promise<StepReply>> {
  const own = await importSteps(pipeline.steps, settings.folder);
  const { call } = stepCaller(artifacts, settings);
  let last: Promise<unknown> = Promise.resolve();
  return (type, { items }, turn) => {
    const [owner, name] = type.split('.');
    const step = (owner === pipeline.name ? own : (shared as Record<string, unknown>))[name] as
      | Step<unknown>
      | undefined;
    const work = async (): Promise<StepReply> => {
      if (!step) throw new InputError(`${owner} exports no step "${name}".`);
      const handed: Handed = {};
      const outputs = [];
      for (const { input } of items)
        if (!turn.isOver) outputs.push(encode(await call(step, decode(input), handed), { root: 'output' }));
      return { outputs, cached: 0, handed };
    };
    return new Promise((resolve, reject) => {
      last = last.then(() => {
        if (!turn.isOver) turn.running = work().then(resolve, reject);
        return turn.running;
      });
    });
  };
}
