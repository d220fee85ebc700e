import { CancellationScope, defineQuery, isCancellation, setHandler, workflowInfo } from '@temporalio/workflow';
import type { Params as CommonParams } from '../pipeline/parse-params.ts';
import { parseWorkflowType } from '../pipeline/workflow-types.ts';
import type { ReportBody } from '../report/body.ts';
import { explainFailure } from '../runs/failure.ts';
import type { RunKind } from '../runs/log.ts';
import { plainJson } from '../runs/plain-json.ts';
import { APPROVAL, type StageProgress, type StoredResult } from '../runs/result.ts';
import type { Ref } from '../store/ref.ts';
import { decode } from '../store/tagged.ts';
import { listenForApproval } from './approval.ts';
import { bookkeeping } from './bookkeeping.ts';
import { asFailure } from './errors.ts';
import { unfinishedSteps } from './fan-out.ts';
import { awaitPublications } from './models.ts';
import { pick } from './pick.ts';
import { forgetResult, gatheredResult, type Outcome, result } from './result.ts';
import { checkRevision, type WorkflowOptions } from './revision.ts';
import { run, stages, warnings } from './state.ts';

const MOST_PASSES = 3;

type Workflow = (input?: unknown) => Promise<StoredResult>;

/**
 * Makes a workflow of a function that calls steps. It checks the parameters, keeps the run's record and gathers the
 * result. An object that the function returns joins the result's `details`. The function must be deterministic, with no
 * I/O of its own.
 *
 * ```ts
 * export const run = workflow(async (params: Params) => {
 *   const counts = await fanOut(countWords, await download(params.data));
 *   return { words: counts.reduce((sum, count) => sum + count, 0) };
 * });
 * ```
 */
export function workflow<Params>(dag: (params: Params) => Promise<unknown>, options: WorkflowOptions = {}): Workflow {
  return async (input) => {
    checkRevision(options);
    const { pipeline, role } = parseWorkflowType(workflowInfo().workflowType);
    const gathering = async (params: Params): Promise<Outcome> => {
      const returned = await dag(params);
      await awaitPublications();
      for (const step of unfinishedSteps())
        result.warn(`Step ${step} was still running when the workflow ended. Is an await missing?`);
      const isRecord = Object.prototype.toString.call(returned) === '[object Object]';
      if (returned !== undefined) result.addDetails(isRecord ? { ...returned } : { value: returned });
      return gatheredResult();
    };
    return recorded(pipeline, role as RunKind, gathering)(input);
  };
}

/** The earlier form of `workflow`, whose function builds the whole result itself. */
export function defineWorkflow<Params>(
  pipeline: string,
  kind: RunKind,
  dag: (params: Params) => Promise<Outcome>,
): Workflow {
  return recorded(pipeline, kind, async (params: Params) => {
    const outcome = await dag(params);
    const { metrics: _metrics, best: _best, model: _model, published: _published, ...gathered } = gatheredResult();
    return {
      ...gathered,
      ...outcome,
      warnings: [...(outcome.warnings ?? []), ...(gathered.warnings ?? [])],
      files: { ...gathered.files, ...outcome.files },
    };
  });
}

/** Checks the parameters, answers the `progress` query and keeps the run's record. */
function recorded<Params>(pipeline: string, kind: RunKind, dag: (params: Params) => Promise<Outcome>): Workflow {
  return async (input) => {
    const { workflowId: runId, taskQueue } = workflowInfo();
    setHandler(defineQuery<StageProgress[]>('progress'), () => stages);
    listenForApproval();
    try {
      const { retries, code, modelPool, ...opened } = await bookkeeping().openRun({
        runId,
        pipeline,
        kind,
        input,
        taskQueue,
      });
      const params = decode<CommonParams>(opened.params);
      Object.assign(run, {
        runId,
        pipeline,
        name: params.name ?? pipeline,
        retries,
        code,
        modelPool,
        ...pick(params, 'force', 'until', 'refit', 'approve'),
      });
      return await rebuilding(() => complete(dag(params as Params)));
    } catch (error) {
      const status = isCancellation(error) ? 'cancelled' : 'failed';
      const message = status === 'cancelled' ? 'The run was cancelled.' : explainFailure(error).message;
      // Where the store itself is the fault, the first error is still the one to report.
      await CancellationScope.nonCancellable(() => bookkeeping().failRun({ runId, status, error: message })).catch(
        () => {},
      );
      throw asFailure(error);
    }
  };
}

async function complete(ended: Promise<Outcome>): Promise<StoredResult> {
  const { report, ...outcome } = await ended;
  const whole = {
    runId: run.runId,
    pipeline: run.pipeline,
    ...outcome,
    warnings: [...new Set([...(outcome.warnings ?? []), ...warnings])],
    steps: tally(),
    stages,
  };
  return bookkeeping().completeRun({ result: plainJson(whole), report: report as Ref<ReportBody> | undefined });
}

/** A lost artifact voids the cached step that made it, so a second pass runs that step, and takes the rest from the cache. */
async function rebuilding(pass: () => Promise<StoredResult>): Promise<StoredResult> {
  for (let passes = 1; ; passes++) {
    try {
      return await pass();
    } catch (error) {
      if (passes === MOST_PASSES || explainFailure(error).type !== 'LostArtifact') throw error;
      stages.length = 0;
      forgetResult();
    }
  }
}

function tally(): StoredResult['steps'] {
  const steps = stages.filter(({ step }) => step !== APPROVAL);
  const cached = steps.reduce((sum, stage) => sum + stage.cached, 0);
  return { ran: steps.reduce((sum, stage) => sum + stage.done, 0) - cached, cached };
}
