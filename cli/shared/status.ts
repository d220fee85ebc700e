import { joinServer } from '../../infra/local-server.ts';
import { configuredCluster, connectClient, isPolled } from '../../lib/client/cluster.ts';
import type { Settings } from '../../lib/config/schema.ts';
import type { RunRecord, RunStatus } from '../../lib/runs/log.ts';

/** A run that its record calls running is interrupted where no worker is left to run it. */
export async function statusesOf(records: RunRecord[], settings: Settings): Promise<RunStatus[]> {
  const queues = records.filter(({ status }) => status === 'running').map(({ taskQueue }) => taskQueue);
  const served = queues.length > 0 ? await servedAmong([...new Set(queues)], settings) : [];
  return records.map(({ status, taskQueue }) =>
    status === 'running' && !served.includes(taskQueue) ? 'interrupted' : status,
  );
}

async function servedAmong(queues: string[], settings: Settings): Promise<string[]> {
  const cluster = await configuredCluster(settings);
  if (!cluster) {
    const lease = await joinServer(settings);
    await lease?.release();
    return lease?.served.map(({ taskQueue }) => taskQueue) ?? [];
  }
  const client = await connectClient(cluster);
  const polled = await Promise.all(queues.map((queue) => isPolled(client, queue, 'io')));
  await client.connection.close();
  return queues.filter((_, index) => polled[index]);
}
