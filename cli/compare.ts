import type { Command } from 'commander';
import { InputError } from '../lib/errors.ts';
import { compareRuns } from '../lib/runs/compare.ts';
import { findRun, openWorkspace } from './shared/workspace.ts';
import { commandLine, print, printJson, table } from './terminal/output.ts';

export function addCompare(program: Command): void {
  program
    .command('compare <RUN...>')
    .description('show runs side by side: the parameters that differ, and the scores')
    .option('--json', 'print them as JSON')
    .action(async (runIds: string[], options: { json?: boolean }) => {
      if (runIds.length < 2)
        throw new InputError(`compare takes two runs or more. List them with: ${commandLine('runs')}`);
      const workspace = await openWorkspace();
      const records = await Promise.all(runIds.map((runId) => findRun(workspace, runId)));
      const statuses = await (await import('./shared/status.ts')).statusesOf(records, workspace.settings);
      const { tables, json } = compareRuns(records.map((record, at) => ({ ...record, status: statuses[at] })));
      if (options.json) return printJson(json);
      const parts = tables.map(({ title, note, table: { header, rows } }) =>
        [`${title}${note && `. ${note}`}`, ...(rows.length > 0 ? [table(header, rows)] : [])].join('\n'),
      );
      print(parts.join('\n\n'));
    });
}
