import type { Command } from 'commander';
import { InputError, PermanentError } from '../lib/errors.ts';
import { POOLS } from '../lib/steps/protocol.ts';
import { portOf, serve } from './shared/serve.ts';
import { openWorkspace } from './shared/workspace.ts';
import { print, say } from './terminal/output.ts';

export function addDev(program: Command): void {
  program
    .command('dev')
    .description('keep the local server, its UI and all pools running')
    .option('--port <N>', "the server's port, if it is free", '7233')
    .option('--ui-port <N>', "the UI's port, if it is free", '8233')
    .option('--reports-port <N>', "the reports' port, if it is free", '8234')
    .action(async (options: { port: string; uiPort: string; reportsPort: string }) => {
      const ports = { port: portOf('--port', options.port), uiPort: portOf('--ui-port', options.uiPort) };
      const { settings, artifacts, ...workspace } = await openWorkspace();
      const pipelines = await workspace.pipelines();
      const { configuredCluster, localCluster } = await import('../lib/client/cluster.ts');
      const configured = (await configuredCluster(settings))?.connection.address;
      if (configured)
        throw new InputError(`dev runs a local server, but ${configured} is configured. Use worker to join it.`);

      const { serveReports } = await import('../infra/reports-server.ts');
      settings.reportsUrl = await serveReports(artifacts, portOf('--reports-port', options.reportsPort));
      const serves = { taskQueue: settings.server.taskQueue, store: settings.store };
      const { leaseServer } = await import('../infra/local-server.ts');
      const lease = await (await leaseServer(settings, { ...ports, serves, say })).lease;
      const lost = lease.ended.then(() => Promise.reject(new PermanentError('The local Temporal server has stopped.')));
      const ready = (): void => {
        print(`Temporal  ${lease.address}\nUI        ${lease.uiUrl}\nStore     ${settings.store}`);
        print(
          `Reports   ${settings.reportsUrl}\nPools     ${POOLS.join(', ')}\n\nStart a run with {} as its input, for the sample:`,
        );
        for (const name of [...pipelines.map((pipeline) => pipeline.name), 'dailyForecast']) {
          const form = new URLSearchParams({ workflowType: name, taskQueue: serves.taskQueue });
          print(`  ${name.padEnd(14)} ${lease.uiUrl}/namespaces/default/workflows/start-workflow?${form}`);
        }
        print('\nReady. Ctrl-C stops it.');
      };
      await serve({ settings, pipelines, pools: POOLS, cluster: localCluster(lease.address) }, ready, lost);
      await lease.release();
    });
}
