import type { Command } from 'commander';
import { InputError } from '../lib/errors.ts';
import { POOLS } from '../lib/steps/protocol.ts';
import { serve } from './shared/serve.ts';
import { openWorkspace } from './shared/workspace.ts';
import { say } from './terminal/output.ts';

const GRACE_SECONDS = 20;

export function addWorker(program: Command): void {
  program
    .command('worker')
    .description('run pools for the cluster at TEMPORAL_ADDRESS')
    .option('--pool <POOLS>', `which of ${POOLS.join(',')} to run (default: all)`, (value, earlier: string[] = []) => [
      ...earlier,
      ...value.split(','),
    ])
    .action(async ({ pool: wanted = [...POOLS] }: { pool?: string[] }) => {
      const unknown = wanted.find((name) => !POOLS.some((pool) => pool === name));
      if (unknown !== undefined) throw new InputError(`--pool ${unknown}: expected ${POOLS.join(', ')}.`);
      const pools = POOLS.filter((pool) => wanted.includes(pool));
      const { settings } = await openWorkspace();
      const { configuredCluster, connectClient } = await import('../lib/client/cluster.ts');
      const cluster = await configuredCluster(settings);
      if (!cluster) throw new InputError('A worker needs a cluster: set TEMPORAL_ADDRESS. For a local one, use dev.');
      await (await connectClient(cluster)).connection.close();
      await serve({ settings, pools, cluster, graceSeconds: GRACE_SECONDS }, () =>
        say(`Ready: pools ${pools.join(', ')} on ${cluster.connection.address}, store ${settings.store}`),
      );
    });
}
