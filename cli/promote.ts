import type { Command } from 'commander';
import { Registry } from '../lib/registry/registry.ts';
import { findVersion } from './shared/subject.ts';
import { openWorkspace } from './shared/workspace.ts';
import { print } from './terminal/output.ts';

export function addPromote(program: Command): void {
  program
    .command('promote <NAME> <VERSION>')
    .description('make a version the current one; an older version is a rollback')
    .action(async (wanted: string, which: string) => {
      const workspace = await openWorkspace();
      const { name, version, gate } = await findVersion(workspace, wanted, which);
      await new Registry(workspace.artifacts.store).promote(name, version);
      print(`${name} version ${version} is current.${gate.passed ? '' : ` The gate had refused it: ${gate.reason}.`}`);
    });
}
