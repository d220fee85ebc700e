import { CancellationScope, defineQuery, isCancellation, setHandler, workflowInfo } from '@temporalio/workflow';
import type { Params as CommonParams } from '../pipeline/parse-params.ts';
import type { ReportBody } from '../report/body.ts';
import { explainFailure } from '../runs/failure.ts';
import type { RunKind } from '../runs/log.ts';
import { APPROVAL, type StageProgress, type StoredResult } from '../runs/result.ts';
import type { Ref } from '../store/ref.ts';
import { decode } from '../store/tagged.ts';
import { listenForApproval } from './approval.ts';
import { bookkeeping } from './bookkeeping.ts';
import { asFailure } from './errors.ts';
import { pick } from './pick.ts';
import { plainJson } from './plain-json.ts';
import { run, stages, warnings } from './state.ts';

const MOST_PASSES = 3;

/** What a pipeline's workflow hands back. `report` is its own part of the report page. */
export type Outcome = Omit<StoredResult, 'runId' | 'pipeline' | 'steps' | 'stages' | 'warnings'> & {
  warnings?: string[];
  report?: Ref<ReportBody>;
};

/** Makes a workflow of a DAG: it checks the parameters, answers the `progress` query and keeps the run's record. */
export function defineWorkflow<Params>(
  pipeline: string,
  kind: RunKind,
  dag: (params: Params) => Promise<Outcome>,
): (input?: unknown) => Promise<StoredResult> {
  return async (input) => {
    const { workflowId: runId, taskQueue } = workflowInfo();
    setHandler(defineQuery<StageProgress[]>('progress'), () => stages);
    listenForApproval();
    try {
      const { retries, code, ...opened } = await bookkeeping().openRun({ runId, pipeline, kind, input, taskQueue });
      const params = decode<CommonParams>(opened.params);
      Object.assign(run, {
        runId,
        pipeline,
        name: params.name ?? pipeline,
        retries,
        code,
        ...pick(params, 'force', 'until', 'refit', 'approve'),
      });
      return await rebuilding(() => complete(dag(params as Params)));
    } catch (error) {
      const status = isCancellation(error) ? 'cancelled' : 'failed';
      const { message } = explainFailure(error);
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
  const result = {
    runId: run.runId,
    pipeline: run.pipeline,
    ...outcome,
    warnings: [...new Set([...(outcome.warnings ?? []), ...warnings])],
    steps: tally(),
    stages,
  };
  return bookkeeping().completeRun({ result: plainJson(result), report });
}

/** A lost artifact voids the cached step that made it, so a second pass runs that step, and takes the rest from the cache. */
async function rebuilding(pass: () => Promise<StoredResult>): Promise<StoredResult> {
  for (let passes = 1; ; passes++) {
    try {
      return await pass();
    } catch (error) {
      if (passes === MOST_PASSES || explainFailure(error).type !== 'LostArtifact') throw error;
      stages.length = 0;
    }
  }
}

function tally(): StoredResult['steps'] {
  const steps = stages.filter(({ step }) => step !== APPROVAL);
  const cached = steps.reduce((sum, stage) => sum + stage.cached, 0);
  return { ran: steps.reduce((sum, stage) => sum + stage.done, 0) - cached, cached };
}
