import { type FunctionName, loadFunction } from '../config/functions.ts';
import type { Settings } from '../config/schema.ts';
import { withoutSecrets } from '../download/secrets.ts';
import { checkOrigin } from '../pipeline/find.ts';
import { paramsInEffect } from '../pipeline/params-in-effect.ts';
import { parseParams } from '../pipeline/parse-params.ts';
import { isOwn, type Pipeline, rowModelOf } from '../pipeline/pipeline.ts';
import { uploadInputs } from '../pipeline/upload.ts';
import type { Pool } from '../pools.ts';
import { objectionTo } from '../registry/gate.ts';
import { type Candidate, type PublishRequest, Registry, sameModel, type Version } from '../registry/registry.ts';
import { REPORT_BODY, type ReportBody } from '../report/body.ts';
import { renderPage } from '../report/page.ts';
import type { Param } from '../report/run-facts.ts';
import { RunLog, type RunRecord } from '../runs/log.ts';
import type { Publication, StoredResult } from '../runs/result.ts';
import { type Artifacts, artifactKey } from '../store/artifacts.ts';
import { digestValue } from '../store/digest.ts';
import { type Ref, refsIn } from '../store/ref.ts';
import { decode, type Encoded, encode } from '../store/tagged.ts';

/** The activities that keep the run log and the registry. They are never cached, and are not counted as steps. */
export interface Bookkeeping {
  openRun(
    run: Pick<RunRecord, 'runId' | 'pipeline' | 'kind' | 'input' | 'taskQueue'>,
  ): Promise<{ params: Encoded; retries: Settings['retries']; code?: string; modelPool?: Pool }>;
  completeRun(end: { result: StoredResult; report?: Ref<ReportBody> }): Promise<StoredResult>;
  failRun(end: { runId: string; status: 'failed' | 'cancelled'; error: string }): Promise<void>;
  /** The current version, unless there is none or it is the candidate itself; and why it must stay, if it must. */
  findRival(query: {
    name: string;
    candidate: Candidate;
    until?: string;
  }): Promise<(Version & { objection?: string }) | undefined>;
  publishModel(request: PublishRequest): Promise<Publication | undefined>;
  rejectModel(version: { name: string; version: number }): Promise<void>;
  findModel(query: { name: string; pipeline: string; version?: number; until?: string }): Promise<Version>;
  hasModel(name: string): Promise<boolean>;
  fingerprintFunctions(wanted: FunctionName[]): Promise<string>;
}

/** The code that the run has. */
interface RunCode {
  /** Fails unless the pipeline exists and is sound. `code` is its fingerprint. */
  check(pipeline: string): Promise<{ pipeline: Pipeline; code: string }>;
  fingerprintFunctions(): string;
}

export function createBookkeeping(settings: Settings, artifacts: Artifacts, own: RunCode): Bookkeeping {
  const log = new RunLog(artifacts.store);
  const registry = new Registry(artifacts.store);

  async function close(runId: string, end: Pick<RunRecord, 'status' | 'result' | 'error'>): Promise<void> {
    const record = await log.get(runId);
    if (record) await log.save({ ...record, ...end, endedAt: new Date().toISOString() });
  }

  async function paramsOf(runId: string): Promise<Param[]> {
    const record = await log.get(runId);
    if (!record) return [];
    // A worker that lacks the pipeline's code can still end its run.
    const checked = await own.check(record.pipeline).catch(() => undefined);
    return paramsInEffect(record, checked?.pipeline);
  }

  return {
    async openRun(run) {
      const earlier = await log.get(run.runId);
      const record: RunRecord = {
        ...run,
        input: withoutSecrets(run.input),
        isOwn: earlier?.pipeline === run.pipeline ? earlier.isOwn : undefined,
        out: earlier?.out,
        given: earlier?.given,
        code: earlier?.status === 'running' ? earlier.code : undefined,
        startedAt: earlier?.startedAt ?? new Date().toISOString(),
        status: 'running',
      };
      await log.save(record);
      await log.clearFailures(run.runId);
      const { pipeline, code } = await own.check(run.pipeline);
      checkOrigin(record, pipeline);
      const given = await parseParams(pipeline, run.kind, decode(run.input));
      // The command line has stored its local files already. A run from the Temporal UI may name the workers' own.
      const stored = await uploadInputs(pipeline.params[run.kind], given, {
        artifacts,
        settings,
        roots: settings.roots,
      });
      const [params, before] = [stored, given].map((value) => encode(value, { root: 'params' }));
      const input = digestValue(params) === digestValue(before) ? record.input : params;
      const opened = { ...record, input, isOwn: isOwn(pipeline), code: record.code ?? code };
      await log.save(opened);
      await registry.checkOwner(stored.name ?? pipeline.name, pipeline.name);
      return { params, retries: settings.retries, code: opened.code, modelPool: rowModelOf(pipeline)?.pool };
    },

    async completeRun({ result, report }) {
      await artifacts.verify(refsIn(result.files));
      if (report) {
        const body = await artifacts.load(REPORT_BODY, report);
        const page = renderPage(body, result, await log.stepsOf(result.runId), await paramsOf(result.runId));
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
      return current && !sameModel(current, candidate)
        ? { ...current, objection: objectionTo(candidate, current) }
        : undefined;
    },

    async publishModel(request) {
      // Only now can a corrupt artifact still be made again.
      await artifacts.verify(refsIn([request.candidate.model, request.candidate.tested]));
      return registry.publish(request);
    },

    rejectModel: (version) => registry.standings.set(version, 'rejected'),

    hasModel: async (name) => (await registry.owner(name)) !== undefined,

    async fingerprintFunctions(wanted) {
      for (const name of wanted) await loadFunction(name, settings);
      return own.fingerprintFunctions();
    },

    findModel: ({ name, pipeline, version, until }) => registry.find(name, pipeline, version, until),
  };
}
