import type { Command } from 'commander';
import type { Collected } from '../lib/client/collect.ts';
import { InputError } from '../lib/errors.ts';
import { count, counted, figure } from '../lib/wording.ts';
import { openWorkspace } from './shared/workspace.ts';
import { print, printJson, table } from './terminal/output.ts';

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
        await import('../lib/client/collect.ts'),
      ];
      const found = await collectGarbage(artifacts.store, {
        dryRun,
        keep: keep ? Number(keep) : undefined,
        attemptMinutes: settings.retries.timeoutMinutes,
      });
      if (json) return printJson({ dryRun, ...found });
      const verb = dryRun ? 'It would delete' : 'Deleted';
      for (const { name, version } of found.versions) print(`${verb} ${name} version ${version}.`);
      print(`${verb} ${counted(found.artifacts, 'artifact')}, ${figure(found.bytes / 1e6, 1)} MB.`);
      if (dryRun && found.objects.length > 0)
        print(`\n${originTable(found.objects)}\n\nWith --json, it lists each one.`);
    });
}

function originTable(objects: Collected['objects']): string {
  const groups = new Map<string, { number: number; bytes: number }>();
  for (const { origin = 'no run on record', size } of objects) {
    const { number = 0, bytes = 0 } = groups.get(origin) ?? {};
    groups.set(origin, { number: number + 1, bytes: bytes + size });
  }
  const largest = [...groups].sort(([, a], [, b]) => b.bytes - a.bytes);
  return table(
    ['from', 'artifacts', 'bytes'],
    largest.map(([origin, { number, bytes }]) => [origin, count(number), count(bytes)]),
  );
}
