import { mean, sum } from 'headrace/ml';
import { calendar, formatDay, formatHour } from 'headrace/pipeline';
import {
  chart,
  count,
  figure,
  type Html,
  heatmap,
  html,
  lineChart,
  percent,
  scatterChart,
  seconds,
  section,
  table,
  tiles,
} from 'headrace/report';
import type { FoldScores } from '../backtest.ts';
import type { TestRows } from '../models/test-rows.ts';
import type { Experiment } from '../select.ts';
import { ELEMENT_NAMES, ELEMENT_UNITS, ELEMENTS, weatherOn } from '../sources/weather-days.ts';
import { allDistricts, knownHours, type Table } from '../table/table.ts';
import { DAY_NAMES, WEEK_HOURS } from '../week.ts';
import type { ReportData } from './data.ts';

const tenths = (value: number): number => Math.round(value * 10) / 10;

export function week({ interval: { model, coverage } }: TestRows): Html {
  return section(
    'Predicted against actual',
    `The band is the 80% interval of ${model}. It covers ${percent(coverage, 1)} of all test rows.`,
    html`<div class="controls"><select id="district" aria-label="District"></select><select id="week-of" aria-label="Week"></select></div>`,
    chart('week'),
  );
}

export function errors({ districts, best }: ReportData): Html {
  const rows = districts.map(({ name, mean, rmse, mpe }) => [
    name,
    figure(mean, 1),
    figure(rmse, 2),
    percent(mpe ?? Number.NaN, 1),
  ]);
  const x = districts.map(({ mean }) => mean);
  const names = districts.map(({ name }) => name);
  const dots = (y: number[], yLabel: string): Html =>
    scatterChart({ x, y, names, xLabel: 'pickups an hour', xScale: 'log', yLabel, yIncludes: [0], height: 220 });
  const rmses = districts.map(({ rmse }) => rmse);
  const mpes = districts.map(({ mpe }) => 100 * (mpe ?? Number.NaN));
  return section(
    'Error by district',
    `Of ${best}. MPE is the mean of |error| ÷ actual over the hours with a pickup, so it is high where they are few.`,
    districts.length > 1 && html`<div class="pair">${dots(rmses, 'RMSE')}${dots(mpes, 'MPE, %')}</div>`,
    table({ header: ['district', 'pickups an hour', 'RMSE', 'MPE'], rows }),
  );
}

export function experiments(all: Experiment[]): Html {
  const tried = all.filter(({ learner }) => learner.model !== 'outlook');
  const rivalsOf = ({ learner }: Experiment): Experiment[] =>
    tried.filter((other) => other.learner.model === learner.model);
  const anyRivals = tried.some((experiment) => rivalsOf(experiment).length > 1);
  const rows = tried.map((experiment) => {
    const { learner, rmse, milliseconds, chosen } = experiment;
    const rivals = rivalsOf(experiment);
    const change = rmse / rivals[0].rmse - 1;
    const comparison = rivals[0] === experiment ? '' : `${change > 0 ? '+' : ''}${percent(change, 2)}`;
    return [
      chosen && rivals.length > 1 ? `${learner.model} (chosen)` : learner.model,
      'trees' in learner ? count(learner.trees) : '',
      'depth' in learner ? count(learner.depth) : '',
      seconds(milliseconds),
      figure(rmse),
      ...(anyRivals ? [comparison] : []),
    ];
  });
  const advice = anyRivals
    ? "The change is in RMSE, from the model's first row."
    : 'Give --trees or --depth several values, such as 10,20, to compare forests.';
  const header = ['model', 'trees', 'depth', 'training', 'RMSE', ...(anyRivals ? ['change'] : [])];
  return section('Experiments', `Scored on the validation hours. ${advice}`, table({ header, rows }));
}

export function backtest(folds: FoldScores[]): Html | false {
  if (folds.length === 0) return false;
  const models = Object.keys(folds[0].metrics);
  const rows = folds.map(({ from, to, metrics }) => [from, to, ...models.map((model) => figure(metrics[model].rmse))]);
  return section(
    'Backtest',
    'RMSE of each fold, with every model retrained on all before it.',
    table({ header: ['from', 'to', ...models], rows }),
  );
}

export async function trips(counts: Table): Promise<Html> {
  const { start, city, venues } = counts;
  let modelled = 0;
  for await (const { pickups } of counts.read(allDistricts(counts))) modelled += knownTotal(pickups.own);
  const hours = knownHours(counts, { from: 0, to: counts.hours });
  const total = knownTotal(city.pickups);
  const peak = hours.reduce((top, hour) => (city.pickups[hour] > city.pickups[top] ? hour : top));
  const figures: [string, string][] = [
    ['pickups', count(total)],
    ['hours with data', `${count(hours.length)} of ${count(counts.hours)}`],
    ['in modelled districts', percent(modelled / total, 1)],
    [`peak, ${formatHour(start + peak)}`, count(city.pickups[peak])],
  ];
  if (venues.length > 0) figures.push(['venues in use', count(venues.length)]);
  const days = daysOf(counts);
  const perDay = days.map((day) => dayTotal(counts, day));
  const daily = lineChart({ x: days.map(formatDay), series: { pickups: perDay }, yIncludes: [0] });
  const slots: number[][] = Array.from({ length: WEEK_HOURS }, () => []);
  for (const [at, trips] of city.pickups.entries())
    slots[calendar.dayOfWeek(calendar.dayOf(start + at)) * 24 + calendar.hourOfDay(start + at)].push(trips);
  return section(
    'Trips',
    'Over all the data, in every place.',
    tiles(figures),
    perDay.some(Number.isFinite) && html`<h3>Pickups a day</h3>${daily}`,
    html`<h3>Mean pickups by hour of the week</h3>`,
    heatmap({
      rows: DAY_NAMES,
      columns: [...Array(24).keys()],
      values: slots.map((slot) => tenths(mean(slot))),
      label: 'pickups',
      xLabel: 'hour',
    }),
  );
}

export function weather(counts: Table): Html | false {
  const { weather } = counts;
  if (!weather) return false;
  const days = daysOf(counts);
  const elements = ELEMENTS.map((_, element) => days.map((day) => tenths(weatherOn(weather, day, element))));
  const rows = elements.map((values, element) => {
    const known = values.filter(Number.isFinite).sort((a, b) => a - b);
    const figures = [known[0], mean(known), known.at(-1)].map((value) => figure(value, 1));
    return [`${ELEMENT_NAMES[element]}, ${ELEMENT_UNITS[element]}`, ...figures, count(days.length - known.length)];
  });
  const x = days.map(formatDay);
  const [precipitation, lowest, highest] = elements;
  const charts = [
    lineChart({ x, series: { lowest, highest }, band: { low: lowest, high: highest }, yLabel: '°C' }),
    lineChart({ x, series: { precipitation }, yLabel: 'precipitation, mm', yIncludes: [0] }),
  ];
  return section(
    'Weather',
    `The models see ${counts.layout.weather?.isForecast ? "each day's own weather, as a forecast" : 'the last whole day before each cutoff'}. ` +
      "A day with no value takes the training period's mean.",
    table({ header: ['daily', 'least', 'mean', 'most', 'days missing'], rows }),
    html`<div class="pair">${charts}</div>`,
  );
}

function knownTotal(counts: Float32Array): number {
  let total = 0;
  for (let hour = 0; hour < counts.length; hour++) total += counts[hour] || 0;
  return total;
}

function daysOf({ start, hours }: Table): number[] {
  const first = calendar.dayOf(start);
  return Array.from({ length: calendar.dayOf(start + hours - 1) - first + 1 }, (_, at) => first + at);
}

/** A day's city-wide pickups. A day that lacks more than the hour of a clock change has no total. */
function dayTotal({ start, city }: Table, day: number): number {
  const known = city.pickups.subarray(Math.max(0, day * 24 - start), day * 24 + 24 - start).filter(Number.isFinite);
  return known.length >= 23 ? Math.round(sum(known)) : Number.NaN;
}
