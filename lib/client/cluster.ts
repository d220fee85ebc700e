import type { Client, ConnectionOptions } from '@temporalio/client';
import type { Settings } from '../config/schema.ts';
import { InputError, messageOf, PermanentError } from '../errors.ts';
import type { Pool } from '../pools.ts';
import { poolQueue } from '../steps/protocol.ts';
import type { Store } from '../store/store.ts';

export interface Cluster {
  namespace: string;
  connection: { address: string; apiKey?: string; tls?: ConnectionOptions['tls']; metadata?: Record<string, string> };
}

/** A worker renews its poll every minute. */
const POLLER_LIFETIME_MS = 75_000;
const ACTIVITY_QUEUE = 2;

/** The cluster that Temporal's variables, its profile file or the config name. Undefined means a local server. */
export async function configuredCluster(settings: Settings): Promise<Cluster | undefined> {
  const { loadClientConnectConfig } = await import('./profiles.bundled.ts');
  try {
    const { connectionOptions, namespace } = loadClientConnectConfig();
    const address = connectionOptions.address || settings.server.address;
    if (!address) return undefined;
    const connection = { ...connectionOptions, address } as Cluster['connection'];
    return { namespace: namespace || settings.server.namespace || 'default', connection };
  } catch (error) {
    throw new InputError(`Temporal's settings cannot be read: ${messageOf(error)}`);
  }
}

export function localCluster(address: string): Cluster {
  return { namespace: 'default', connection: { address } };
}

/** With `store`, it can send and receive values of any size. */
export async function connectClient({ namespace, connection: options }: Cluster, store?: Store): Promise<Client> {
  const { Client, Connection } = await import('../temporal.bundled.ts');
  const { payloadStorage } = await import('../store/payloads.ts');
  const { RETRIES } = await import('./retries.ts');
  const dataConverter = store && { externalStorage: payloadStorage({ writeTo: () => store, readFrom: () => [store] }) };
  try {
    return new Client({
      namespace,
      dataConverter,
      connection: await Connection.connect({ ...options, connectTimeout: '5s', interceptors: RETRIES }),
    });
  } catch (error) {
    const cure = 'Check TEMPORAL_ADDRESS and its TLS or API key, or unset it to use a local server.';
    throw new PermanentError(`Cannot reach Temporal at ${options.address}: ${messageOf(error)}. ${cure}`);
  }
}

/** Whether a worker has asked for this pool's work lately. One whose slots are all busy does not ask. */
export async function isPolled(client: Client, taskQueue: string, pool: Pool): Promise<boolean> {
  const { pollers } = await client.workflowService.describeTaskQueue({
    namespace: client.options.namespace,
    taskQueue: { name: poolQueue(taskQueue, pool) },
    taskQueueType: ACTIVITY_QUEUE,
  });
  return pollers.some((poller) => Date.now() - Number(poller.lastAccessTime?.seconds) * 1000 < POLLER_LIFETIME_MS);
}
