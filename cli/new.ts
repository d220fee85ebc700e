import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../lib/errors.ts';
import { commandLine, print } from './terminal/output.ts';

const TEMPLATE = new URL('../../templates/example/', import.meta.url);

export function addNew(program: Command): void {
  program
    .command('new <NAME>')
    .description('write a small pipeline of your own, with a test, into pipelines/NAME')
    .action(async (name: string) => {
      const { pipelines, TAKEN } = await import('../activities/pipelines.ts');
      (await import('../lib/pipeline/find.ts')).checkName(name, [
        ...pipelines.map((pipeline) => pipeline.name),
        ...TAKEN,
      ]);
      const folder = join('pipelines', name);
      if (existsSync(folder)) throw new InputError(`${folder} exists already.`);
      await mkdir(folder, { recursive: true });
      for (const file of await readdir(TEMPLATE)) {
        await writeFile(
          join(folder, file),
          (await readFile(new URL(file, TEMPLATE), 'utf8')).replaceAll("'example'", `'${name}'`),
        );
      }
      print(`Wrote ${folder}. Try:\n  ${commandLine('run', name)}\n  node --test ${join(folder, 'pipeline.test.mjs')}`);
    });
}
