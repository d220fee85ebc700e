import { join } from 'node:path';
import { forecastHours, historyBefore } from '../dist/activities/temperature/kernels/day-ahead.js';
import { Place } from '../dist/activities/temperature/kernels/place.js';
import { parseDay } from '../dist/lib/time.js';
import { headrace, peer, realData, runParts, scratch, sql, stepsOfRun, time } from './harness.js';

const COURSE = realData('temperature/liu-ml-course');

await runParts({
  async evaluate() {
    const files = ['--stations', join(COURSE, 'stations.csv.gz'), '--readings', join(COURSE, 'temps50k.csv.gz')];
    const run = await headrace(['run', 'temperature', ...files, '--test-from', '2010-01-01']);
    const scores = Object.entries(run.metrics).map(([name, { rmse }]) => `${name} ${rmse.toFixed(3)}`);
    console.log(
      `RMSE on ${run.details.testRows} readings: ${scores.join(', ')}; interval covers ${run.details.intervalCoverage.toFixed(3)}`,
    );
    console.log(`The cold run: ${run.seconds.toFixed(1)} s`);
    const { testRows, results } = peer('temperature-accuracy', COURSE, '2010-01-01');
    if (testRows !== run.details.testRows)
      throw new Error(`The peer has ${testRows} test rows, and the run ${run.details.testRows}.`);
    for (const [name, { rmse, settings }] of Object.entries(results))
      console.log(`Tuned ${name}: RMSE ${rmse.toFixed(3)}, with ${JSON.stringify(settings)}`);
  },

  /** 500 simulated stations, hourly from 2005 on, in five files of ten million readings. */
  async scale() {
    const [folder, readings] = [scratch(), scratch()];
    await sql(`COPY (SELECT s AS station, 55 + hash(s, 1) % 1300 / 100 AS lat, 12 + hash(s, 2) % 1000 / 100 AS lon
                     FROM range(500) t(s)) TO '${join(folder, 'stations.csv')}'`);
    for (let file = 0; file < 5; file++) {
      await sql(`COPY (
        SELECT s AS station, TIMESTAMP '2005-01-01' + to_hours(h) AS time,
               round(6 - 10 * cos(h * pi() / 4383) - 3 * cos(h * pi() / 12) + 3 * sin(h / 50 + s / 500) + hash(h, s) % 20 / 10, 1) AS temperature
        FROM range(${file * 100}, ${file * 100 + 100}) a(s), range(100000) b(h)) TO '${join(readings, `${file}.csv`)}'`);
    }
    const files = ['--stations', join(folder, 'stations.csv'), '--readings', readings];
    const run = await headrace(['run', 'temperature', ...files, '--test-from', '2016-05-20', '--folds', '2'], {
      memory: true,
    });
    const partitions = run.stages.find(({ step }) => step === 'merge').total;
    console.log(
      `${run.rows.kept} readings in ${partitions} partitions: ${run.seconds.toFixed(0)} s, peak memory of all processes ${run.peak.toFixed(2)} GB`,
    );

    const { steps, artifacts } = await stepsOfRun(run, 'score');
    const { archive, fitted } = steps[0].input;
    const date = { day: parseDay('2016-05-29'), timeZone: 'UTC' };
    let history;
    const loading = await time(async () => (history = await historyBefore(archive, fitted, date, artifacts)));
    const hours = [4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24];
    const first = await time(() =>
      forecastHours(history, fitted, new Place({ lat: 58.4274, lon: 14.826 }, history.places.sites), date, hours),
    );
    console.log(
      `Loading the model: ${loading.toFixed(1)} s. One day's forecast from it: ${(first * 1000).toFixed(0)} ms`,
    );
  },
});
