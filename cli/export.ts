import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Command } from 'commander';
import { saveFiles } from '../lib/client/save-files.ts';
import { VERSION } from '../lib/registry/registry.ts';
import { stamp } from '../lib/store/format.ts';
import { refsIn } from '../lib/store/ref.ts';
import { findVersion } from './shared/subject.ts';
import { openWorkspace } from './shared/workspace.ts';
import { print } from './terminal/output.ts';

export function addExport(program: Command): void {
  program
    .command('export <NAME> [VERSION]')
    .description("write a version to a folder: its record, its artifacts, and its run's files")
    .option('--out <DIR>', 'the folder (default: out/NAME-VERSION)')
    .action(async (name: string, which: string | undefined, options: { out?: string }) => {
      const workspace = await openWorkspace();
      const found = await findVersion(workspace, name, which);
      const folder = options.out ?? join('out', `${name}-${found.version}`);
      const artifacts = refsIn(found).map((ref) => [ref.sha256, { ...ref, name: `artifacts/${ref.sha256}` }]);
      const files = { ...(await workspace.log.get(found.runId))?.result?.files, ...Object.fromEntries(artifacts) };
      await saveFiles({ files }, folder, workspace.artifacts);
      await writeFile(join(folder, 'version.json'), `${JSON.stringify(stamp(VERSION, found), null, 2)}\n`);
      print(`${name} version ${found.version} is in ${folder}`);
    });
}
