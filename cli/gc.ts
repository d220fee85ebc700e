import type { Command } from 'commander';
import { InputError } from '../lib/errors.ts';
import { counted, figure } from '../lib/report/wording.ts';
import { openWorkspace } from './shared/workspace.ts';
import { print, printJson } from './terminal/output.ts';

export function addGc(program: Command): void {
  program
    .command('gc')
    .description('delete what no kept version, forecast or running workflow can reach')
    .option('--keep <N>', 'keep only the latest N versions of each model, and those in use (default: all)')
    .option('--dry-run', 'only say what would be deleted')
    .option('--json', 'print that as JSON')
    .action(async ({ keep, dryRun = false, json }: { keep?: string; dryRun?: boolean; json?: boolean }) => {
      if (keep !== undefined && !/^[1-9]\d*$/.test(keep))
        throw new InputError(`--keep ${keep}: expected a number from 1.`);
      const [{ artifacts, settings }, { collectGarbage }] = [
        await openWorkspace(),
        await import('../lib/registry/collect.ts'),
      ];
      const found = await collectGarbage(artifacts.store, {
        dryRun,
        keep: keep ? Number(keep) : undefined,
        attemptMinutes: settings.retries.timeoutMinutes,
      });
      if (json) return printJson({ dryRun, ...found });
      const versions = found.versions.map(({ name, version }) => `, and ${name} version ${version}`).join('');
      print(
        `${dryRun ? 'It would delete' : 'Deleted'} ${counted(found.artifacts, 'artifact')}, ${figure(found.bytes / 1e6, 1)} MB${versions}.`,
      );
    });
}
