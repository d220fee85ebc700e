import type { Client, ScheduleHandle } from '@temporalio/client';
import type { Command } from 'commander';
import type { ForecastEntry } from '../lib/config/schema.ts';
import { InputError } from '../lib/errors.ts';
import { Forecasts } from '../lib/forecasts/forecasts.ts';
import { moment } from '../lib/wording.ts';
import { entriesNamed, forecastNow, forecastPast } from './shared/forecast-runs.ts';
import { openWorkspace, type Workspace } from './shared/workspace.ts';
import { commandLine, print, printJson, say, table } from './terminal/output.ts';

type Json = { json?: boolean };

export function addSchedule(program: Command): void {
  const schedule = program.command('schedule').description('run the forecasts in temporal.config.ts every day');
  const add = (usage: string, description: string): Command =>
    schedule.command(usage).description(description).option('--json', 'print JSON');
  add('apply', "make Temporal's schedules match the config").action(apply);
  add('list', 'list the forecasts, with their next run and latest date').action(list);
  add('trigger [NAME...]', 'forecast today, now (default: every forecast)')
    .option('--date <DATE>', 'forecast this day instead')
    .action(forecastNow);
  add('backfill <FROM> <TO> [NAME...]', 'forecast past days in order, each with what was known before it').action(
    forecastPast,
  );
  for (const verb of ['pause', 'unpause'] as const) {
    add(`${verb} [NAME...]`, `${verb} schedules (default: all)`).action((names: string[], options: Json) =>
      setPaused(verb, names, options),
    );
  }
}

interface Schedules {
  client: Client;
  handleOf(name: string): ScheduleHandle;
  /** Whether a worker is there to run them. */
  served: boolean;
}

async function withSchedules<T>({ settings }: Workspace, use: (schedules: Schedules) => Promise<T>): Promise<T> {
  const [{ withClient }, { scheduleId }] = [
    await import('../infra/session.ts'),
    await import('../lib/forecasts/schedules.ts'),
  ];
  return withClient(settings, say, (client, served) =>
    use({ client, served, handleOf: (name) => client.schedule.getHandle(scheduleId(settings.server.taskQueue, name)) }),
  );
}

async function apply({ json }: Json): Promise<void> {
  const workspace = await openWorkspace();
  const entries = await entriesNamed(workspace, [], { mayBeNone: true });
  await refuseHopeless(workspace, entries);
  const { applySchedules } = await import('../lib/forecasts/schedules.ts');
  await withSchedules(workspace, async ({ client, served }) => {
    const schedules = await applySchedules(client, workspace.settings.server.taskQueue, entries);
    if (json) printJson({ schedules });
    else
      print(
        Object.entries(schedules)
          .map(([name, outcome]) => `${name}: ${outcome}`)
          .join('\n') || 'There are no forecasts in temporal.config.ts.',
      );
    if (!served && entries.length > 0)
      say(`They run while there are workers. Keep some running with: ${commandLine('dev')}`);
  });
}

/** Says now what would otherwise fail each morning. */
async function refuseHopeless({ pipelines }: Workspace, entries: ForecastEntry[]): Promise<void> {
  const { paramsOf } = await import('../activities/daily/entries.ts');
  for (const entry of entries) {
    const { pipeline, run } = await paramsOf(entry, await pipelines());
    const reason = await pipeline.cannotBeScheduled?.(run);
    if (reason) throw new InputError(`Forecast ${entry.name} cannot run: ${reason}`);
  }
}

async function list({ json }: Json): Promise<void> {
  const workspace = await openWorkspace();
  const entries = await entriesNamed(workspace, [], { mayBeNone: true });
  const { scheduledNames, unlessGone } = await import('../lib/forecasts/schedules.ts');
  const forecasts = await withSchedules(workspace, async ({ client, handleOf }) => {
    const names = new Set([
      ...entries.map(({ name }) => name),
      ...(await scheduledNames(client, workspace.settings.server.taskQueue)),
    ]);
    const describe = async (
      name: string,
    ): Promise<Partial<ForecastEntry> & Record<'state' | 'next' | 'latest', string | undefined>> => {
      const [found, { pipeline, time, timeZone } = {} as ForecastEntry] = [
        await unlessGone(handleOf(name).describe()),
        entries.find((own) => own.name === name),
      ];
      const state = !found ? 'not applied' : !pipeline ? 'not in the config' : found.state.paused ? 'paused' : 'active';
      const next = state === 'active' ? found?.info.nextActionTimes[0]?.toISOString() : undefined;
      return {
        name,
        pipeline,
        time,
        timeZone,
        state,
        next,
        latest: (await new Forecasts(workspace.artifacts.store).latest(name))?.date,
      };
    };
    return (await Promise.all([...names].map(describe))).filter(
      ({ pipeline, state }) => pipeline || state !== 'not applied',
    );
  });
  if (json) return printJson({ forecasts });
  const rows = forecasts.map(({ name = '', pipeline = '', time, timeZone, state = '', next, latest = '' }) => [
    name,
    pipeline,
    time ? `${time} ${timeZone}` : '',
    state,
    next ? moment(next) : '',
    latest,
  ]);
  print(
    rows.length > 0
      ? table(['name', 'pipeline', 'time', 'state', 'next (UTC)', 'latest'], rows)
      : 'There are no forecasts in temporal.config.ts.',
  );
}

async function setPaused(verb: 'pause' | 'unpause', wanted: string[], { json }: Json): Promise<void> {
  const workspace = await openWorkspace();
  const names = (await entriesNamed(workspace, wanted)).map(({ name }) => name);
  const { unlessGone } = await import('../lib/forecasts/schedules.ts');
  await withSchedules(workspace, async ({ handleOf }) => {
    for (const name of names) {
      if (
        !(await unlessGone(
          handleOf(name)
            [verb]()
            .then(() => true),
        ))
      )
        throw new InputError(`${name} has no schedule yet. Make it with: ${commandLine('schedule', 'apply')}`);
    }
  });
  if (json) printJson({ [`${verb}d`]: names });
  else print(names.map((name) => `${name}: ${verb}d`).join('\n'));
}
