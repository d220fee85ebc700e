import type { Command } from 'commander';
import { mapConcurrently } from '../lib/concurrently.ts';
import { describeStep } from '../lib/runs/failure.ts';
import type { StepRecord } from '../lib/runs/log.ts';
import { stepTable } from '../lib/runs/tables.ts';
import { unstow } from '../lib/steps/large-values.ts';
import type { FileRef } from '../lib/store/ref.ts';
import { count, moment } from '../lib/wording.ts';
import { inputsOf, resolveSubject } from './shared/subject.ts';
import { findRun, openWorkspace, type Workspace } from './shared/workspace.ts';
import { commandLine, print, printJson, table } from './terminal/output.ts';
import { printResult } from './terminal/result.ts';

export function addShow(program: Command): void {
  program
    .command('show <RUN|NAME> [VERSION|DATE]')
    .description(
      "show a run's status, inputs, steps, failures and result; or those of the run behind a model or a forecast",
    )
    .option('--json', "print the whole record as JSON, with each step's inputs and outputs")
    .action(async (wanted: string, which: string | undefined, options: { json?: boolean }) => {
      const workspace = await openWorkspace();
      const { runId, about, origin } = await resolveSubject(workspace, wanted, which);
      const run = await findRun(workspace, runId);
      const [status] = await (await import('./shared/status.ts')).statusesOf([run], workspace.settings);
      const steps = await workspace.log.stepsOf(runId);
      const inputs = await inputsOf(workspace, runId);
      const modelInputs = origin && (await inputsOf(workspace, origin));
      const failedSteps = await workspace.log.failuresOf(runId);
      if (options.json)
        return printJson({
          ...run,
          status,
          inputs,
          modelInputs,
          steps: await withValues(steps, workspace),
          failedSteps,
        });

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
      for (const { step, label, attempt, error } of failedSteps)
        print(`\n${describeStep(step, label)} failed, on attempt ${attempt}:\n  ${error.replaceAll('\n', '\n  ')}`);
      if (run.result) printResult({ ...run.result, files: {} });
      if (run.error) print(`\n${run.error}`);
      if (status !== 'running')
        print(`\nTo ${run.result ? 'save its files' : 'go on'}: ${commandLine('resume', runId)}`);
    });
}

/** A large value that `gc` has deleted stays a pointer. */
function withValues(steps: StepRecord[], { artifacts }: Workspace): Promise<StepRecord[]> {
  const whole = (kept: unknown): Promise<unknown> => unstow(kept, artifacts).catch(() => kept);
  return mapConcurrently(steps, 8, async (step) => ({
    ...step,
    input: await whole(step.input),
    output: await whole(step.output),
  }));
}
