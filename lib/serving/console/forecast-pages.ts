import { mapConcurrently } from '../../concurrently.ts';
import type { ForecastEntry } from '../../config/schema.ts';
import { type Forecast, Forecasts, folderOf } from '../../forecasts/forecasts.ts';
import { type DayRange, missedDays } from '../../forecasts/missed.ts';
import { scoreTiles } from '../../forecasts/score-tiles.ts';
import { parseResult } from '../../read/results.ts';
import { lineChart } from '../../report/charts.ts';
import { type Html, html, section, table } from '../../report/html.ts';
import { count, counted, figure } from '../../wording.ts';
import { fileOf, latestOf } from '../routes/forecasts.ts';
import type { Parts } from '../service.ts';
import { fromStore } from '../stored.ts';
import { badge, type Cell, command, forecastPath, link, modelPath, type Page, records, runPath } from './layout.ts';

const [MOST_ROWS, MOST_DAYS, MOST_GAPS] = [12, 120, 20];

const totalOf = (missed: DayRange[]): number => missed.reduce((sum, { days }) => sum + days, 0);
const describeSchedule = (entry?: ForecastEntry): string =>
  entry ? `${entry.time} ${entry.timeZone}` : 'not in the config';

export async function forecastsPage({ store, forecasts: entries }: Parts): Promise<Page> {
  const forecasts = new Forecasts(store);
  const rowOf = async (name: string): Promise<{ cells: Cell[] }> => {
    const entry = entries().find((own) => own.name === name);
    const [latest, dates] = await Promise.all([forecasts.latest(name), forecasts.dates(name)]);
    const missed = totalOf(missedDays(dates, entry, Date.now()));
    return {
      cells: [
        latest ? link(forecastPath(name), name) : name,
        latest?.pipeline ?? entry?.pipeline,
        describeSchedule(entry),
        latest?.date ?? 'none yet',
        count(dates.length),
        missed > 0 ? badge('missed', count(missed)) : '0',
      ],
    };
  };
  const names = new Set([...(await fromStore(forecasts.names())), ...entries().map(({ name }) => name)]);
  const rows = await fromStore(mapConcurrently([...names].sort(), 16, rowOf));
  const header = ['forecast', 'pipeline', 'daily at', 'latest', 'days#', 'missed#'];
  const none = html`<p>List one under <code>forecasts</code> in temporal.config.ts, and run ${command('schedule', 'apply')}</p>`;
  return {
    title: 'Forecasts',
    tab: 'Forecasts',
    lead: `${counted(rows.length, 'daily forecast')}.`,
    refresh: 10,
    content: html`<section>${rows.length > 0 ? records(header, rows) : none}</section>`,
  };
}

export async function forecastPage({ store, forecasts: entries }: Parts, name: string): Promise<Page> {
  const forecasts = new Forecasts(store);
  const latest = await latestOf(name, forecasts);
  const [all, csv] = await Promise.all([fromStore(forecasts.all(name)), fileOf(latest, 'predictions.csv', store)]);
  const entry = entries().find((own) => own.name === name);
  const missed = missedDays(
    all.map(({ date }) => date),
    entry,
    Date.now(),
  );
  return {
    title: name,
    tab: 'Forecasts',
    lead: `${counted(all.length, 'forecast')} from the pipeline ${latest.pipeline}. ${entry ? `It is due daily at ${describeSchedule(entry)}` : 'It is not in the config'}.`,
    content: html`${latestSection(latest, csv)}${missedSection(name, missed)}${trackRecord(all)}`,
  };
}

function latestSection({ name, date, version, runId, warnings }: Forecast, csv: Buffer): Html {
  const found = parseResult(String(csv), MOST_ROWS + 1);
  const rows = found
    .slice(0, MOST_ROWS)
    .map((row) =>
      Object.values(row).map((cell) => String(typeof cell === 'number' ? Number(cell.toPrecision(6)) : (cell ?? ''))),
    );
  return section(
    `The latest: ${date}`,
    '',
    html`<p class="links">${[
      link(`/${folderOf(name, date)}report.html`, 'Report'),
      link(`/v1/forecasts/${name}.csv`, 'CSV'),
      link(`/v1/forecasts/${name}`, 'JSON'),
      link(modelPath(name), `Version ${version}`),
      link(runPath(runId), 'Its run'),
    ]}</p>`,
    warnings.map((warning) => html`<p class="warning">${warning}</p>`),
    rows.length > 0 && table({ header: Object.keys(found[0]), rows }),
    found.length > MOST_ROWS && html`<p class="note">These are the first ${MOST_ROWS} rows.</p>`,
  );
}

function missedSection(name: string, missed: DayRange[]): Html {
  const rows = missed
    .toReversed()
    .slice(0, MOST_GAPS)
    .map(({ first, last, days }) => ({
      cells: [
        badge('missed', days === 1 ? first : `${first} to ${last}`),
        count(days),
        command('schedule', 'backfill', first, last, name),
      ],
    }));
  if (rows.length === 0) return section('Missed days', 'No day has been missed.');
  const cut = missed.length > MOST_GAPS ? ` These are the latest ${MOST_GAPS} gaps.` : '';
  return section(
    'Missed days',
    `There is no forecast for ${counted(totalOf(missed), 'day')}.${cut}`,
    records(['when', 'days#', 'to fill it'], rows),
  );
}

function trackRecord(all: Forecast[]): Html {
  const scored = all.flatMap(({ date, score }) => (score ? [{ date, ...score }] : []));
  const [errors, baselines] = [scored.map(({ error }) => error), scored.map(({ baseline }) => baseline)];
  const rows = all
    .slice(-MOST_DAYS)
    .reverse()
    .map(({ name, date, version, score, dataAgeDays }) => ({
      cells: [
        link(`/${folderOf(name, date)}report.html`, date),
        String(version),
        score ? figure(score.error) : 'not known yet',
        score && figure(score.baseline),
        dataAgeDays > 0 && count(dataAgeDays),
      ],
    }));
  return section(
    'Track record',
    "Each day's RMSE, once its actual values have arrived.",
    scored.length > 0 && [
      scoreTiles(scored),
      lineChart({
        x: scored.map(({ date }) => date),
        series: { forecast: errors, baseline: baselines },
        yLabel: 'RMSE',
        yIncludes: [0],
        markers: true,
      }),
    ],
    records(['date', 'version#', 'error#', 'baseline#', 'days of data missing#'], rows),
    all.length > MOST_DAYS && html`<p>${link(`/${folderOf(all[0].name)}`, `All ${count(all.length)} days`)}</p>`,
  );
}
