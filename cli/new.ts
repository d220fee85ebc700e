import { type Command, Option } from 'commander';
import { commandLine, print } from './terminal/output.ts';

const TEMPLATES = {
  hello: 'two steps and a fan-out, with no model',
  table: 'predicts one column of any table, numbers or classes',
  network: 'a small TensorFlow network, with its folds on the gpu pool',
  daily: 'a daily forecast that can be scheduled',
};

export function addNew(program: Command): void {
  const list = Object.entries(TEMPLATES).map(([name, summary]) => `  ${name.padEnd(8)} ${summary}`);
  program
    .command('new <NAME>')
    .description('write a pipeline of your own, with its tests, into pipelines/NAME')
    .addOption(
      new Option('--template <TEMPLATE>', 'what to start from').choices(Object.keys(TEMPLATES)).default('daily'),
    )
    .addHelpText('after', `\nTemplates:\n${list.join('\n')}`)
    .action(async (name: string, { template }: { template: string }) => {
      const { FIRST_BUILT_IN, pipelines, TAKEN } = await import('../activities/pipelines.ts');
      const { checkName } = await import('../lib/pipeline/find.ts');
      const { scaffold } = await import('./shared/scaffold.ts');
      checkName(name, [...FIRST_BUILT_IN, ...TAKEN]);
      const { folder, written, packages, advice } = await scaffold(name, template);
      print(`Wrote ${[folder, ...written].join(', ')}.`);
      if (pipelines.some((pipeline) => pipeline.name === name))
        print(`In this project, it takes the place of the built-in ${name}.`);
      if (packages.length > 0) print(`Added ${packages.join(', ')} to package.json.`);
      for (const line of advice) print(line);
      const commands = [
        ...(packages.length > 0 ? ['npm install'] : []),
        commandLine('run', name),
        `npx vitest run ${folder}`,
      ];
      print(`Try:\n  ${commands.join('\n  ')}`);
    });
}
