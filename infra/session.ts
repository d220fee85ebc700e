import type { Client } from '@temporalio/client';
import { type Cluster, configuredCluster, connectClient, isPolled, localCluster } from '../lib/client/cluster.ts';
import type { Settings } from '../lib/config/schema.ts';
import { PermanentError } from '../lib/errors.ts';
import { POOLS } from '../lib/pools.ts';
import { isS3, type Store } from '../lib/store/store.ts';
import type { RunningPools } from '../workers/start.ts';
import { joinServer, type Lease, leaseServer, servedBy } from './local-server.ts';

/** A connection to Temporal, with workers behind `taskQueue`: other processes', or else this one's. */
export interface Session {
  /** Always gives the same client. That of the local server is made on first need. */
  connect(): Promise<Client>;
  /** Of the local server's HTTP API. */
  httpUrl?: string;
  taskQueue: string;
  /** Whether the pools run in this process, so that the run stops when it does. */
  ownsPools: boolean;
  /** Whether they read their code from the same files as this process does. */
  sharesCode: boolean;
  /** The Temporal UI, where `dev` is keeping it up. */
  uiUrl?: string;
  /** Aborts if the local server or this process's pools end unasked. */
  broken: AbortSignal;
  close(): Promise<void>;
}

export interface SessionOptions {
  settings: Settings;
  store: Store;
  /** A run that has begun stays on its `taskQueue`. */
  run: { runId: string; pipeline?: string; taskQueue?: string };
  say(line: string): void;
}

export async function openSession(options: SessionOptions): Promise<Session> {
  const { settings, store, run, say } = options;
  const sharedQueue = run.taskQueue ?? settings.server.taskQueue;
  // A queue of its own keeps a command's steps from another command, which may end sooner or use another store.
  const ownQueue = run.taskQueue ?? `${settings.server.taskQueue}-${run.runId}`;
  const broken = new AbortController();
  const held: { client?: Promise<Client>; pools?: RunningPools; leases: Lease[] } = { leases: [] };

  const hold = (lease: Lease): Cluster => {
    held.leases.push(lease);
    void lease.ended.then(() => broken.abort(new PermanentError('The local Temporal server has stopped.')));
    return localCluster(lease.address);
  };
  const serve = async (cluster: Cluster | Promise<Cluster>): Promise<void> => {
    const { startPools } = await import('../workers/start.ts');
    held.pools = await startPools({
      settings,
      pipeline: run.pipeline,
      pools: POOLS,
      taskQueue: ownQueue,
      cluster,
    });
    held.pools.ended.catch((error: unknown) => broken.abort(error));
  };
  const close = async (): Promise<void> => {
    // Workers cannot say goodbye to a server that is gone, and would keep trying.
    if (!broken.signal.aborted) await held.pools?.stop();
    await (await held.client?.catch(() => undefined))?.connection.close();
    await Promise.all(held.leases.map((lease) => lease.release()));
  };

  try {
    let cluster = await configuredCluster(settings);
    let uiUrl: string | undefined;
    let isDevHere = false;
    if (cluster) {
      held.client = connectClient(cluster, store);
      if (await mustServe(await held.client, options)) {
        say(`No worker is running on ${cluster.connection.address}, so this command runs the pools itself.`);
        await serve(cluster);
      }
    } else {
      const running = await joinServer(settings);
      cluster = running && hold(running);
      const dev = running?.served.find((own) => own.taskQueue === sharedQueue && own.store === settings.store);
      // A run that has begun stays with the pools that have it.
      if (dev && (run.taskQueue || dev.build === servedBy(settings, sharedQueue).build)) {
        uiUrl = running?.uiUrl;
        isDevHere = dev.folder === settings.folder;
      } else {
        if (dev) say('dev runs another build of Headrace, so this command runs the pools itself. Restart dev.');
        const { lease } = await leaseServer(settings, { serves: servedBy(settings, ownQueue), forRunsOnly: true, say });
        const starting = lease.then(hold);
        [cluster] = await Promise.all([starting, serve(starting)]);
      }
    }
    const connect = (): Promise<Client> => {
      held.client ??= connectClient(cluster as Cluster, store);
      return held.client;
    };
    const httpUrl = held.leases.at(-1)?.httpUrl;
    const taskQueue = held.pools ? ownQueue : sharedQueue;
    const ownsPools = Boolean(held.pools);
    const sharesCode = ownsPools || isDevHere;
    return { connect, httpUrl, taskQueue, ownsPools, sharesCode, uiUrl, broken: broken.signal, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** A client with no workers behind it, for a command that only talks to the server. */
export async function withClient<T>(
  settings: Settings,
  say: SessionOptions['say'],
  use: (client: Client, served: boolean) => Promise<T>,
): Promise<T> {
  const cluster = await configuredCluster(settings);
  const lease = cluster ? undefined : await (await leaseServer(settings, { say })).lease;
  try {
    const client = await connectClient(cluster ?? localCluster(lease?.address ?? ''));
    const { taskQueue } = settings.server;
    const served = lease
      ? lease.served.some((own) => own.taskQueue === taskQueue)
      : await isPolled(client, taskQueue, 'io');
    return await use(client, served).finally(() => client.connection.close());
  } finally {
    await lease?.release();
  }
}

/** On a cluster with no workers at all, a run whose store is a local folder would otherwise wait for ever. */
async function mustServe(client: Client, { settings, run }: SessionOptions): Promise<boolean> {
  if (run.taskQueue) return run.taskQueue !== settings.server.taskQueue;
  if (isS3(settings.store)) return false;
  const polled = await Promise.all(POOLS.map((pool) => isPolled(client, settings.server.taskQueue, pool)));
  return !polled.includes(true);
}
