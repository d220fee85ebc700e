import { once } from 'node:events';
import type { Command } from 'commander';
import { freePort, LOOPBACK } from '../infra/ports.ts';
import { InputError } from '../lib/errors.ts';
import { POOLS } from '../lib/pools.ts';
import { onInterrupt } from './shared/interrupt.ts';
import { portOf } from './shared/port.ts';
import { openWorkspace } from './shared/workspace.ts';

/** Within the 30 s that container platforms allow by default. */
const GRACE_SECONDS = 20;

export function addWorker(program: Command): void {
  program
    .command('worker')
    .description('run pools for the cluster at TEMPORAL_ADDRESS, and log JSON')
    .option('--pool <POOLS>', `which of ${POOLS.join(',')} to run (default: all)`, (value, earlier: string[] = []) => [
      ...earlier,
      ...value.split(','),
    ])
    .option('--port <N>', 'serve /livez, /healthz and /metrics on this port')
    .option('--host <ADDRESS>', 'and at this address', LOOPBACK)
    .action(
      async ({ pool: wanted = [...POOLS], host, ...options }: { pool?: string[]; port?: string; host: string }) => {
        const unknown = wanted.find((name) => !POOLS.some((pool) => pool === name));
        if (unknown !== undefined) throw new InputError(`--pool ${unknown}: expected ${POOLS.join(', ')}.`);
        const [pools, port] = [
          POOLS.filter((pool) => wanted.includes(pool)),
          options.port && portOf('--port', options.port),
        ];
        const { settings } = await openWorkspace();
        const { configuredCluster, connectClient } = await import('../lib/client/cluster.ts');
        const cluster = await configuredCluster(settings);
        if (!cluster) throw new InputError('A worker needs a cluster: set TEMPORAL_ADDRESS. For a local one, use dev.');
        await (await connectClient(cluster)).connection.close();

        const metricsAddress = port ? `${LOOPBACK}:${await freePort()}` : undefined;
        const log = (await import('../workers/logging.ts')).engineLog({ metricsAddress });
        const interrupted = once(onInterrupt(), 'abort');
        const snapshots = await (await import('../workers/snapshots.ts')).Snapshots.open(settings.folder);
        // Broken code stops a worker at once, where a deployment notices it.
        for (const { name } of snapshots.latest.parts.project.pipelines)
          await (pools.includes('io') ? snapshots.latest.check(name) : snapshots.latest.stepsOf(name));
        const { startPools } = await import('../workers/start.ts');
        const { taskQueue } = settings.server;
        const running = await startPools({
          settings,
          snapshots,
          pools,
          taskQueue,
          cluster,
          graceSeconds: GRACE_SECONDS,
        });
        if (port && metricsAddress)
          await (await import('../workers/endpoints.ts')).serveEndpoints(host, port, running, metricsAddress);
        const slots = Object.fromEntries(pools.map((pool) => [pool, settings.pools[pool]]));
        log.info('Ready', { slots, server: cluster.connection.address, store: settings.store });
        await Promise.race([interrupted, running.ended]);
        await running.stop();
      },
    );
}
