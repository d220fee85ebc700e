import type { Command } from 'commander';
import { freePort } from '../infra/ports.ts';
import { InputError, PermanentError } from '../lib/errors.ts';
import { POOLS } from '../lib/pools.ts';
import { onInterrupt } from './shared/interrupt.ts';
import { portOf } from './shared/port.ts';
import { openWorkspace } from './shared/workspace.ts';
import { print, say } from './terminal/output.ts';

export function addDev(program: Command): void {
  program
    .command('dev')
    .description('keep the local server, its UI, the console and all pools running, on the code that is on the disk')
    .option('--port <N>', "the server's port, if it is free", '7233')
    .option('--ui-port <N>', "the UI's port, if it is free", '8233')
    .option('--reports-port <N>', 'the port of the console, the reports and predictions, if it is free', '8234')
    .action(async (options: { port: string; uiPort: string; reportsPort: string }) => {
      const ports = { port: portOf('--port', options.port), uiPort: portOf('--ui-port', options.uiPort) };
      const { settings } = await openWorkspace();
      const { configuredCluster } = await import('../lib/client/cluster.ts');
      const configured = (await configuredCluster(settings))?.connection.address;
      if (configured)
        throw new InputError(`dev runs a local server, but ${configured} is configured. Use worker to join it.`);

      const { serveInDev } = await import('../infra/serve.ts');
      const { Snapshots } = await import('../workers/snapshots.ts');
      const overrides = { reportsUrl: '' };
      const snapshots = await Snapshots.open(settings.folder, overrides);
      const reportsPort = portOf('--reports-port', options.reportsPort);
      const server = await serveInDev(() => snapshots.latest.parts, { port: await freePort(reportsPort), say });
      overrides.reportsUrl = server.url;
      const { leaseServer } = await import('../infra/local-server.ts');
      const lease = await (await leaseServer(settings, { ...ports, say })).lease;
      const lost = lease.ended.then(() => Promise.reject(new PermanentError('The local Temporal server has stopped.')));
      const ready = (): void => {
        print(`Temporal  ${lease.address}\nUI        ${lease.uiUrl}\nStore     ${settings.store}`);
        print(
          `Console   ${server.url}/\nReports   ${server.url}\nPools     ${POOLS.join(', ')}\n\nStart a run with {} as its input, for the sample:`,
        );
        for (const { name } of snapshots.latest.parts.pipelines.filter((own) => own.name !== 'backfill')) {
          const form = new URLSearchParams({ workflowType: name, taskQueue: settings.server.taskQueue });
          print(`  ${name.padEnd(14)} ${lease.uiUrl}/namespaces/default/workflows/start-workflow?${form}`);
        }
        print('\nReady. Ctrl-C stops it.');
      };
      const { DevPools } = await import('../infra/dev-pools.ts');
      const pools = new DevPools(snapshots, lease.address, say);
      await Promise.race([pools.run(ready, onInterrupt()), pools.crashed, lost]);
      await Promise.all([lease.release(), server.stop()]);
    });
}
