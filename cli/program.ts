import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { messageOf } from '../lib/errors.ts';
import { catchStrays } from '../lib/steps/strays.ts';
import { addApprove } from './approve.ts';
import { addCancel } from './cancel.ts';
import { addCompare } from './compare.ts';
import { addDev } from './dev.ts';
import { addDoctor } from './doctor.ts';
import { addExport } from './export.ts';
import { addGc } from './gc.ts';
import { addModels } from './models.ts';
import { addNew } from './new.ts';
import { addPredict } from './predict.ts';
import { addPromote } from './promote.ts';
import { addResume } from './resume.ts';
import { addRun } from './run.ts';
import { addRuns } from './runs.ts';
import { addSchedule } from './schedule.ts';
import { addServe } from './serve.ts';
import { addShow } from './show.ts';
import { say } from './terminal/output.ts';
import { addWorker } from './worker.ts';

const manifest = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
const program = new Command('headrace')
  .description(manifest.description)
  .version(manifest.version)
  .configureOutput({
    outputError: (text) =>
      say(
        text
          .trim()
          .replace(/^error/, 'Error')
          .replace('\n', ' '),
      ),
  })
  .exitOverride();
const forRuns = [addRun, addPredict, addServe, addDev, addWorker, addRuns, addShow, addCompare, addResume, addCancel];
const all = [...forRuns, addApprove, addModels, addPromote, addExport, addSchedule, addNew, addGc, addDoctor];

/** Carries out this process's command line, and answers with the exit code. */
export async function runProgram(): Promise<number> {
  // A reader that has gone, such as `head`, is no failure.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  catchStrays((error) => say(`A step left work running, which failed after the step had ended: ${messageOf(error)}`));
  try {
    for (const add of all) await add(program);
    // A flag may be spelt with underscores too, as in --sampling_ratio.
    await program.parseAsync(
      process.argv.map((arg) => arg.replace(/^--\w[\w-]*/, (flag) => flag.replaceAll('_', '-'))),
    );
    return 0;
  } catch (error) {
    return report(error);
  }
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  const { name, stack } = error as Error;
  if (name === 'Interrupted') {
    say(messageOf(error));
    return 130;
  }
  say(`Error: ${process.env.HEADRACE_LOG && stack ? stack : messageOf(error)}`);
  return name === 'InputError' ? 2 : 1;
}
