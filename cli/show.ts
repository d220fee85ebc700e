import type { Command } from 'commander';
import { count, moment, stepTable } from '../lib/report/wording.ts';
import type { FileRef } from '../lib/store/ref.ts';
import { inputsOf, resolveSubject } from './shared/subject.ts';
import { findRun, openWorkspace } from './shared/workspace.ts';
import { commandLine, print, printJson, table } from './terminal/output.ts';
import { printResult } from './terminal/result.ts';

export function addShow(program: Command): void {
  program
    .command('show <RUN|NAME> [VERSION|DATE]')
    .description("show a run's status, inputs, steps and result; or those of the run behind a model or a forecast")
    .option('--json', "print the whole record as JSON, with each step's inputs and outputs")
    .action(async (wanted: string, which: string | undefined, options: { json?: boolean }) => {
      const workspace = await openWorkspace();
      const { runId, about, origin } = await resolveSubject(workspace, wanted, which);
      const run = await findRun(workspace, runId);
      const [status] = await (await import('./shared/status.ts')).statusesOf([run], workspace.settings);
      const steps = await workspace.log.stepsOf(runId);
      const inputs = await inputsOf(workspace, runId);
      const modelInputs = origin && (await inputsOf(workspace, origin));
      if (options.json) return printJson({ ...run, status, inputs, modelInputs, steps });

      if (about) print(about);
      print(`Run ${runId} is ${status}. It started at ${moment(run.startedAt)} UTC.`);
      for (const [title, files = []] of [
        ['input', inputs],
        ["the model's input", modelInputs],
      ] as [string, FileRef[]?][]) {
        const lines = files.map(({ name, size, sha256 }) => [name, count(size), sha256]);
        if (lines.length > 0) print(`\n${table([title, 'bytes', 'sha256'], lines)}`);
      }
      const { header, rows } = stepTable(steps);
      if (rows.length > 0) print(`\n${table(header, rows)}`);
      if (run.result) printResult({ ...run.result, files: {} });
      if (run.error) print(`\n${run.error}`);
      if (status !== 'running')
        print(`\nTo ${run.result ? 'save its files' : 'go on'}: ${commandLine('resume', runId)}`);
    });
}
