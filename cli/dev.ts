import type { Command } from 'commander';
import { InputError, PermanentError } from '../lib/errors.ts';
import { POOLS } from '../lib/steps/protocol.ts';
import { serve } from './shared/serve.ts';
import { openWorkspace } from './shared/workspace.ts';
import { print, say } from './terminal/output.ts';

export function addDev(program: Command): void {
  program
    .command('dev')
    .description('keep the local server, its UI and all pools running')
    .option('--port <N>', "the server's port, if it is free", '7233')
    .option('--ui-port <N>', "the UI's port, if it is free", '8233')
    .action(async (options: { port: string; uiPort: string }) => {
      const ports = { port: portOf('--port', options.port), uiPort: portOf('--ui-port', options.uiPort) };
      const { settings } = await openWorkspace();
      const { configuredCluster, localCluster } = await import('../lib/client/cluster.ts');
      const configured = (await configuredCluster(settings))?.connection.address;
      if (configured)
        throw new InputError(`dev runs a local server, but ${configured} is configured. Use worker to join it.`);

      const serves = { taskQueue: settings.server.taskQueue, store: settings.store };
      const { leaseServer } = await import('../infra/local-server.ts');
      const lease = await (await leaseServer(settings, { ...ports, serves, say })).lease;
      const lost = lease.ended.then(() => Promise.reject(new PermanentError('The local Temporal server has stopped.')));
      const ready = (): void => {
        print(`Temporal  ${lease.address}\nUI        ${lease.uiUrl}\nStore     ${settings.store}`);
        print(`Pools     ${POOLS.join(', ')}\nReady. Ctrl-C stops it.`);
      };
      await serve({ settings, pools: POOLS, cluster: localCluster(lease.address) }, ready, lost);
      await lease.release();
    });
}

function portOf(flag: string, text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) < 65_536) return Number(text);
  throw new InputError(`${flag} ${text}: expected a port number.`);
}
