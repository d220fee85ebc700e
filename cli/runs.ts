import type { Command } from 'commander';
import { moment, seconds } from '../lib/wording.ts';
import { openWorkspace } from './shared/workspace.ts';
import { commandLine, print, printJson, table } from './terminal/output.ts';

const LATEST = 20;

export function addRuns(program: Command): void {
  program
    .command('runs')
    .description('list runs, newest first')
    .option('--all', `list all, not the latest ${LATEST}`)
    .option('--json', 'print them as JSON')
    .action(async (options: { all?: boolean; json?: boolean }) => {
      const { log, settings } = await openWorkspace();
      const records = (await log.list()).slice(0, options.all ? undefined : LATEST);
      const statuses = await (await import('./shared/status.ts')).statusesOf(records, settings);
      const runs = records.map(({ runId, pipeline, kind, startedAt, endedAt, error }, index) => {
        return { runId, pipeline, kind, status: statuses[index], startedAt, endedAt, error };
      });
      if (options.json) return printJson({ runs });
      if (runs.length === 0) return print(`No runs yet. Start one with: ${commandLine('run', 'taxi')}`);
      const rows = runs.map(({ runId, status, startedAt, endedAt }) => {
        return [runId, status, moment(startedAt), endedAt ? seconds(Date.parse(endedAt) - Date.parse(startedAt)) : ''];
      });
      print(table(['run', 'status', 'started (UTC)', 'took'], rows));
    });
}
