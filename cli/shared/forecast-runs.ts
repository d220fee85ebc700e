import type { ForecastEntry } from '../../lib/config/schema.ts';
import { InputError, messageOf, PermanentError } from '../../lib/errors.ts';
import { folderOf } from '../../lib/forecasts/forecasts.ts';
import type { StoredResult } from '../../lib/runs/result.ts';
import { print, printJson, table } from '../terminal/output.ts';
import { printResult } from '../terminal/result.ts';
import { execute } from './attend.ts';
import { openWorkspace, type Workspace } from './workspace.ts';

/** The config's forecasts, or those that are named, with their parameters checked. */
export async function entriesNamed(
  { settings, pipelines }: Workspace,
  names: string[],
  { mayBeNone = false } = {},
): Promise<ForecastEntry[]> {
  const [{ loadConfig }, { findEntry, paramsOf }] = [
    await import('../../lib/config/load.ts'),
    await import('../../activities/daily/entries.ts'),
  ];
  const { forecasts } = await loadConfig(settings);
  const entries = names.length > 0 ? names.map((name) => findEntry(forecasts, name)) : forecasts;
  if (entries.length === 0 && !mayBeNone)
    throw new InputError('There are no forecasts in temporal.config.ts. docs/schedule.md shows how to list them.');
  for (const entry of entries) await paramsOf(entry, await pipelines());
  return entries;
}

type Outcome = { name: string } & ({ result: StoredResult } | { error: string });

/** One after another. A forecast that fails does not stop the next. */
async function runEach(
  workspace: Workspace,
  names: string[],
  workflow: 'dailyForecast' | 'backfill',
  params: object,
): Promise<Outcome[]> {
  const [{ prepareRun }, daily] = [
    await import('../../lib/client/new-run.ts'),
    await import('../../activities/daily/pipeline.ts'),
  ];
  const outcomes: Outcome[] = [];
  for (const { name } of await entriesNamed(workspace, names)) {
    const run = await prepareRun(daily[workflow], 'run', { ...params, forecast: name }, workspace);
    try {
      outcomes.push({ name, result: await execute(workspace, run) });
    } catch (error) {
      if (!(error instanceof PermanentError)) throw error;
      outcomes.push({ name, error: messageOf(error) });
    }
  }
  return outcomes;
}

function failOn(errors: string[]): void {
  if (errors.length > 0) throw new PermanentError(errors.join('\n'));
}

export async function forecastNow(names: string[], { date, json }: { date?: string; json?: boolean }): Promise<void> {
  const outcomes = await runEach(await openWorkspace(), names, 'dailyForecast', { date });
  if (json) printJson({ forecasts: outcomes });
  for (const outcome of json ? [] : outcomes) {
    if (!('result' in outcome)) continue;
    printResult({ ...outcome.result, files: {} });
    print(`${'Forecast'.padEnd(12)} ${outcome.result.details?.location}`);
  }
  failOn(outcomes.flatMap((outcome) => ('error' in outcome ? [`${outcome.name}: ${outcome.error}`] : [])));
}

export async function forecastPast(
  from: string,
  to: string,
  names: string[],
  { json }: { json?: boolean },
): Promise<void> {
  const workspace = await openWorkspace();
  const outcomes = await runEach(workspace, names, 'backfill', { from, to });
  const days = outcomes.flatMap((outcome) => {
    const own = 'error' in outcome ? [{ date: from, error: outcome.error }] : outcome.result.details?.days;
    return (own as { date: string; version?: number; error?: string }[]).map((day) => ({ name: outcome.name, ...day }));
  });
  if (json) printJson({ forecasts: days });
  else {
    print(
      table(
        ['forecast', 'date', 'outcome'],
        days.map(({ name, date, version, error }) => [
          name,
          date,
          error ? 'failed' : `published, from version ${version}`,
        ]),
      ),
    );
    const published = new Set(days.flatMap(({ name, error }) => (error ? [] : [name])));
    for (const name of published)
      print(`Track record: ${workspace.artifacts.store.location}/${folderOf(name)}index.html`);
  }
  failOn(days.flatMap(({ name, date, error }) => (error ? [`${name} ${date}: ${error}`] : [])));
}
