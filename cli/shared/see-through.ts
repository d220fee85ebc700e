import type { Session } from '../../infra/session.ts';
import { launch } from '../../lib/client/launch.ts';
import type { NewRun } from '../../lib/client/new-run.ts';
import { resultIfSoon } from '../../lib/client/quick-run.ts';
import type { Pipeline } from '../../lib/pipeline/pipeline.ts';
import type { RunLog } from '../../lib/runs/log.ts';
import type { StoredResult } from '../../lib/runs/result.ts';
import { say } from '../terminal/output.ts';
import { createObserver } from '../terminal/progress.ts';

/** Starts a run or joins it, and shows its progress until it ends or `signal` aborts. */
export async function seeThrough(
  session: Session,
  run: NewRun & { taskQueue?: string },
  { pipeline, log, signal }: { pipeline?: Pipeline; log: RunLog; signal: AbortSignal },
): Promise<StoredResult> {
  const { runId } = run;
  await launch(session, run, { pipeline, log, say });
  say(`Run ${runId}`);
  if (session.uiUrl) say(`${session.uiUrl}/namespaces/default/workflows/${encodeURIComponent(runId)}`);

  const observer = createObserver();
  const result = !run.taskQueue && session.httpUrl && (await resultIfSoon(session.httpUrl, runId, { log, signal }));
  if (result) {
    observer.progress(result.stages);
    return result;
  }
  signal.throwIfAborted();
  const [client, { follow }] = await Promise.all([session.connect(), import('../../lib/client/follow.ts')]);
  return follow(client.workflow.getHandle(runId), { client, log }, observer, signal);
}
