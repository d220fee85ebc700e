import type { Command } from 'commander';
import { InputError } from '../lib/errors.ts';
import { Registry, type Version } from '../lib/registry/registry.ts';
import type { Standing } from '../lib/registry/standing.ts';
import { describeScore } from '../lib/runs/tables.ts';
import { moment } from '../lib/wording.ts';
import { openWorkspace } from './shared/workspace.ts';
import { commandLine, print, printJson, table } from './terminal/output.ts';

export function addModels(program: Command): void {
  program
    .command('models [NAME]')
    .description("list model versions, with their scores and the gate's reasons")
    .option('--json', 'print them as JSON')
    .action(async (wanted: string | undefined, options: { json?: boolean }) => {
      const registry = new Registry((await openWorkspace()).artifacts.store);
      const names = (await registry.names()).filter((name) => name === (wanted ?? name));
      if (wanted && names.length === 0) throw new InputError(`There is no model named ${wanted}.`);
      const models: (Version & { current: boolean; standing: Standing })[] = [];
      for (const name of names) {
        const current = (await registry.current(name))?.version;
        for (const found of await registry.versions(name))
          models.push({ ...found, current: found.version === current, standing: await registry.standings.of(found) });
      }
      if (options.json) return printJson({ models });
      if (models.length === 0) return print(`No models yet. Train one with: ${commandLine('run', 'taxi')}`);
      const rows = models.map(
        ({
          name,
          version,
          current,
          createdAt,
          best,
          measure,
          metrics,
          data,
          simulated,
          gate,
          standing,
          inheritedFrom,
        }) => [
          name,
          `${version}${current ? ' (current)' : standing === 'accepted' ? '' : ` (${standing})`}`,
          moment(createdAt),
          `${best}, ${measure.name} ${describeScore(measure.name, metrics[best][measure.name])}${inheritedFrom ? ` (inherited from version ${inheritedFrom})` : ''}`,
          simulated ? 'simulated' : data ? `${data.from.slice(0, 10)} to ${data.to.slice(0, 10)}` : '',
          `${gate.passed ? 'passed' : 'refused'}: ${gate.reason}`,
        ],
      );
      print(table(['name', 'version', 'created (UTC)', 'best', 'data', 'gate'], rows));
    });
}
