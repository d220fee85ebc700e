import type { Command } from 'commander';
import { PermanentError } from '../lib/errors.ts';
import { openWorkspace } from './shared/workspace.ts';
import { print, printJson, say } from './terminal/output.ts';

export function addDoctor(program: Command): void {
  program
    .command('doctor')
    .description('check the server, the workers, the store and TensorFlow, and say how to mend each')
    .option('--json', 'print the findings as JSON')
    .action(async ({ json }: { json?: boolean }) => {
      const { settings, artifacts } = await openWorkspace();
      const checks = await (await import('../infra/checks.ts')).runChecks(settings, artifacts.store, say);
      if (json) printJson({ checks });
      else
        for (const { name, ok, finding, cure } of checks)
          print(`${ok ? 'ok  ' : 'FAIL'}  ${name.padEnd(10)}  ${finding}${cure ? `\n${' '.repeat(18)}${cure}` : ''}`);
      const failed = checks.filter(({ ok }) => !ok).map(({ name }) => name);
      if (failed.length > 0) throw new PermanentError(`These need mending: ${failed.join(', ')}.`);
    });
}
