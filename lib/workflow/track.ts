import {
  ApplicationFailure,
  CancellationScope,
  defineQuery,
  isCancellation,
  setHandler,
  TemporalFailure,
  workflowInfo,
} from '@temporalio/workflow';
import type { ReportBody } from '../report/body.ts';
import { explainFailure } from '../runs/failure.ts';
import type { RunKind } from '../runs/log.ts';
import type { StageProgress, StoredResult } from '../runs/result.ts';
import type { Ref } from '../store/ref.ts';
import { bookkeeping } from './bookkeeping.ts';
import { run, stages } from './state.ts';

/** What a pipeline's workflow hands back. `report` is its own part of the report page. */
export type Outcome = Omit<StoredResult, 'runId' | 'pipeline' | 'steps' | 'stages'> & { report?: Ref<ReportBody> };

/** Makes a workflow of a DAG: it checks the parameters, answers the `progress` query and keeps the run's record. */
export function defineWorkflow<Params>(
  pipeline: string,
  kind: RunKind,
  dag: (params: Params) => Promise<Outcome>,
): (input?: unknown) => Promise<StoredResult> {
  return async (input) => {
    const { workflowId: runId, taskQueue } = workflowInfo();
    setHandler(defineQuery<StageProgress[]>('progress'), () => stages);
    try {
      const { params, retries } = await bookkeeping().openRun({ runId, pipeline, kind, input, taskQueue });
      Object.assign(run, { runId, pipeline, name: params.name ?? pipeline, force: params.force, retries });
      const { report, ...outcome } = await dag(params as Params);
      const warnings = [...new Set(outcome.warnings)];
      const result = { runId, pipeline, ...outcome, warnings, steps: tally(), stages };
      return await bookkeeping().completeRun({ result, report });
    } catch (error) {
      const status = isCancellation(error) ? 'cancelled' : 'failed';
      const { message, type } = explainFailure(error);
      // Where the store itself is the fault, the first error is still the one to report.
      await CancellationScope.nonCancellable(() => bookkeeping().failRun({ runId, status, error: message })).catch(
        () => {},
      );
      if (status === 'cancelled') throw error;
      // Any other kind of error would leave Temporal retrying the workflow task for ever.
      const cause = error instanceof TemporalFailure ? error : undefined;
      throw ApplicationFailure.create({ message, type, cause, nonRetryable: true });
    }
  };
}

function tally(): StoredResult['steps'] {
  const cached = stages.reduce((sum, stage) => sum + stage.cached, 0);
  return { ran: stages.reduce((sum, stage) => sum + stage.done, 0) - cached, cached };
}
