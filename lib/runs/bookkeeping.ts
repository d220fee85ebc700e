import { uploadInputs } from '../client/upload.ts';
import { type FunctionName, fingerprintFunctions } from '../config/functions.ts';
import type { Settings } from '../config/schema.ts';
import { withoutSecrets } from '../download/secrets.ts';
import { InputError } from '../errors.ts';
import { type Params, parseParams } from '../pipeline/parse-params.ts';
import type { Pipeline } from '../pipeline/pipeline.ts';
import { type Candidate, type PublishRequest, Registry, sameModel, type Version } from '../registry/registry.ts';
import { REPORT_BODY, type ReportBody } from '../report/body.ts';
import { renderPage } from '../report/page.ts';
import { type Artifacts, artifactKey } from '../store/artifacts.ts';
import { digestValue } from '../store/digest.ts';
import type { Ref } from '../store/ref.ts';
import { RunLog, type RunRecord } from './log.ts';
import type { Publication, StoredResult } from './result.ts';

/** The activities that keep the run log and the registry. They are never cached, and are not counted as steps. */
export interface Bookkeeping {
  openRun(
    run: Pick<RunRecord, 'runId' | 'pipeline' | 'kind' | 'input' | 'taskQueue'>,
  ): Promise<{ params: Params; retries: Settings['retries'] }>;
  completeRun(end: { result: StoredResult; report?: Ref<ReportBody> }): Promise<StoredResult>;
  failRun(end: { runId: string; status: 'failed' | 'cancelled'; error: string }): Promise<void>;
  /** The current version, unless there is none or it is the candidate itself. */
  findRival(query: { name: string; candidate: Candidate; until?: string }): Promise<Version | undefined>;
  publishModel(request: PublishRequest): Promise<Publication | undefined>;
  findModel(query: { name: string; pipeline: string; version?: number; until?: string }): Promise<Version>;
  hasModel(name: string): Promise<boolean>;
  fingerprintFunctions(wanted: FunctionName[]): Promise<string>;
}

export function createBookkeeping(settings: Settings, artifacts: Artifacts, pipelines: Pipeline[]): Bookkeeping {
  const log = new RunLog(artifacts.store);
  const registry = new Registry(artifacts.store);

  async function close(runId: string, end: Pick<RunRecord, 'status' | 'result' | 'error'>): Promise<void> {
    const record = await log.get(runId);
    if (record) await log.save({ ...record, ...end, endedAt: new Date().toISOString() });
  }

  return {
    async openRun(run) {
      const { out, given: local, startedAt = new Date().toISOString() } = (await log.get(run.runId)) ?? {};
      const record = {
        ...run,
        input: withoutSecrets(run.input),
        out,
        given: local,
        startedAt,
        status: 'running' as const,
      };
      await log.save(record);
      const pipeline = pipelines.find(({ name }) => name === run.pipeline);
      if (!pipeline) throw new InputError(`This worker has no pipeline named ${run.pipeline}.`);
      const given = await parseParams(pipeline, run.kind, run.input);
      // The command line has stored its local files already. A run from the Temporal UI may name the workers' own.
      const params = await uploadInputs(pipeline.params[run.kind], given, {
        artifacts,
        settings,
        roots: settings.roots,
      });
      if (digestValue(params) !== digestValue(given)) await log.save({ ...record, input: params });
      await registry.checkOwner(params.name ?? pipeline.name, pipeline.name);
      return { params, retries: settings.retries };
    },

    async completeRun({ result, report }) {
      if (report) {
        const page = renderPage(await artifacts.load(REPORT_BODY, report), result, await log.stepsOf(result.runId));
        result.files = { report: { ...(await artifacts.saveBytes(page)), name: 'report.html' }, ...result.files };
        const key = artifactKey(result.files.report);
        result.reportUrl = settings.reportsUrl
          ? `${settings.reportsUrl}/runs/${encodeURIComponent(result.runId)}`
          : `${artifacts.store.location}/${key}`;
      }
      await close(result.runId, { status: 'completed', result });
      return result;
    },

    failRun: ({ runId, ...end }) => close(runId, end),

    async findRival({ name, candidate, until }) {
      const current = await registry.asOf(name, until);
      return current && !sameModel(current, candidate) ? current : undefined;
    },

    publishModel: (request) => registry.publish(request),

    hasModel: async (name) => (await registry.owner(name)) !== undefined,

    fingerprintFunctions: (wanted) => fingerprintFunctions(wanted, settings),

    findModel: ({ name, pipeline, version, until }) => registry.find(name, pipeline, version, until),
  };
}
