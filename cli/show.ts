import type { Command } from 'commander';
import { count, moment, stepTable } from '../lib/report/wording.ts';
import { type FileRef, refsIn } from '../lib/store/ref.ts';
import { findRun, openWorkspace } from './shared/workspace.ts';
import { commandLine, print, printJson, table } from './terminal/output.ts';
import { printResult } from './terminal/result.ts';

export function addShow(program: Command): void {
  program
    .command('show <RUN>')
    .description("show a run's status, inputs, steps and result")
    .option('--json', "print the whole record as JSON, with each step's inputs and outputs")
    .action(async (runId: string, options: { json?: boolean }) => {
      const workspace = await openWorkspace();
      const run = await findRun(workspace, runId);
      const [status] = await (await import('./shared/status.ts')).statusesOf([run], workspace.settings);
      const steps = await workspace.log.stepsOf(runId);
      if (options.json) return printJson({ ...run, status, steps });

      print(`Run ${runId} is ${status}. It started at ${moment(run.startedAt)} UTC.`);
      const fetched = steps.filter(({ step }) => step === 'download').map(({ output }) => output);
      const inputs = (refsIn([run.input, fetched]) as FileRef[]).map((ref) => [ref.name, count(ref.size), ref.sha256]);
      if (inputs.length > 0) print(`\n${table(['input', 'bytes', 'sha256'], inputs)}`);
      const { header, rows } = stepTable(steps);
      if (rows.length > 0) print(`\n${table(header, rows)}`);
      if (run.result) printResult({ ...run.result, files: {} });
      if (run.error) print(`\n${run.error}`);
      if (status !== 'running')
        print(`\nTo ${run.result ? 'save its files' : 'go on'}: ${commandLine('resume', runId)}`);
    });
}
