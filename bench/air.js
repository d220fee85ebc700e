import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DAYS } from '../dist/activities/air/table/days.js';
import { rangesOf, withinRanges } from '../dist/activities/air/table/ranges.js';
import { loadScored } from '../dist/activities/air/table/scored.js';
import { headrace, peer, realData, runParts, scratch, stepsOfRun } from './harness.js';

const data = (path) => realData(`air/${path}`);
const city = (name) => ['--pm25', data(`west-africa-2023/pm25/${name}_2023_YTD.csv.gz`)];

/** The peers get the run's own training days, test days and features, held within the same ranges. */
async function peersOf(run) {
  const { steps, artifacts } = await stepsOfRun(run, 'evaluate');
  const { days, forecasts } = steps[0].input;
  const { days: test } = await loadScored(days, forecasts, artifacts);
  const training = (await artifacts.load(DAYS, days)).filter(
    ({ target, actual }) => actual > 0 && target < test[0].target,
  );
  const rowsOf = (own) => ({
    x: own.map(({ columns, today, lastHour }) => [...columns, Math.log(lastHour + 2), today, lastHour]),
    y: own.map(({ actual }) => actual),
    start: own.map(({ today, lastHour }) => Math.sqrt((today + 2) * (lastHour + 2))),
  });
  const [path, held] = [join(scratch(), 'days.json'), (own) => rowsOf(withinRanges(own, rangesOf(training)))];
  writeFileSync(path, JSON.stringify({ training: held(training), test: held(test) }));
  return peer('air-tabular', path).rmse;
}

async function show(name, flags) {
  const run = await headrace(['run', 'air', ...flags]);
  const { metrics, best, details, seconds } = run;
  const scores = [
    ...Object.entries(metrics).map(([model, { r2, rmse }]) => `${model} ${rmse.toFixed(2)} (R² ${r2.toFixed(3)})`),
    ...Object.entries(await peersOf(run)).map(([model, rmse]) => `peer ${model} ${rmse.toFixed(2)}`),
  ];
  console.log(
    `${name}, ${details.testDays} days from ${details.testFrom}: ${scores.join(', ')}; best ${best}, ${(metrics[best].rmse / metrics.line.rmse).toFixed(3)} of the line; interval covers ${details.intervalCoverage.toFixed(3)}; ${seconds.toFixed(0)} s`,
  );
}

await runParts({
  stateair: () =>
    show('stateair', ['--pm25', data('stateair'), '--test-from', '2015-07-03', '--test-to', '2016-07-02']),
  prsa: () => show('UCI PRSA', ['--pm25', data('uci-prsa'), '--test-from', '2014-01-01']),
  async sites() {
    for (const file of readdirSync(data('uci-multisite')))
      await show(`UCI ${file.split('_')[2]}`, ['--pm25', data(`uci-multisite/${file}`)]);
  },
  airnow: () => show('AirNow Beijing', ['--pm25', data('airnow-beijing')]),
  abidjan: () =>
    show('Abidjan', [
      ...[...city('Abidjan'), '--lat', 5.36, '--lon', -4.01],
      ...['--images', data('west-africa-2023/modis-terra-truecolor'), '--image-bounds', '-36,-18,0,18'],
    ]),
  async westAfrica() {
    for (const name of ['Dakar', 'Ouagadougou']) await show(name, city(name));
  },
});
