// Starts a run through the local server's HTTP API, for a caller that has not loaded Temporal's client.
import { randomUUID } from 'node:crypto';
import { request } from 'node:http';
import { workflowType } from '../pipeline/workflow-types.ts';
import { INLINE_BYTES } from '../store/inline.ts';
import type { NewRun } from './new-run.ts';

const TIMEOUT_MS = 2000;

/** Says whether the workflow has started. If not, the client is to start it, or to find out why it cannot. */
export function startOverHttp(httpUrl: string, taskQueue: string, run: NewRun): Promise<boolean> {
  // Only the client can put a large argument in the store.
  if (Buffer.byteLength(JSON.stringify(run.input)) > INLINE_BYTES / 2) return Promise.resolve(false);
  const body = {
    workflowType: { name: workflowType(run.pipeline, run.kind) },
    taskQueue: { name: taskQueue },
    input: { payloads: [payloadOf(run.input)] },
    userMetadata: { summary: payloadOf(`${run.kind} ${run.pipeline}`) },
    requestId: randomUUID(),
  };
  const url = `${httpUrl}/api/v1/namespaces/default/workflows/${encodeURIComponent(run.runId)}?noPayloadShorthand`;
  return new Promise((resolve) => {
    const options = { method: 'POST', agent: false, signal: AbortSignal.timeout(TIMEOUT_MS) };
    request(url, options, (response) => resolve(response.resume().statusCode === 200))
      .on('error', () => resolve(false))
      .end(JSON.stringify(body));
  });
}

function payloadOf(value: unknown): object {
  const base64 = (text: string): string => Buffer.from(text).toString('base64');
  return { metadata: { encoding: base64('json/plain') }, data: base64(JSON.stringify(value)) };
}
