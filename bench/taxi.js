import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pick } from '../dist/activities/taxi/features/arrays.js';
import { atHorizon, fillRows, NO_MOMENTS } from '../dist/activities/taxi/features/columns.js';
import { countColumns } from '../dist/activities/taxi/features/counts.js';
import { Frame } from '../dist/activities/taxi/features/frame.js';
import { ratioColumns } from '../dist/activities/taxi/features/ratios.js';
import pipeline from '../dist/activities/taxi/pipeline.js';
import { clean, features } from '../dist/activities/taxi/steps.js';
import { openTable } from '../dist/activities/taxi/table/stored.js';
import { allDistricts, knownHours } from '../dist/activities/taxi/table/table.js';
import { WEEK_HOURS } from '../dist/activities/taxi/week.js';
import { fitBoosting } from '../dist/lib/ml/boosting.js';
import { fitForest } from '../dist/lib/ml/forest.js';
import { createMatrix } from '../dist/lib/ml/matrix.js';
import { createRandom } from '../dist/lib/ml/random.js';
import {
  compare,
  headrace,
  peer,
  race,
  realData,
  releaseCli,
  runParts,
  scratch,
  sql,
  stepContext,
  time,
} from './harness.js';
import { writeCityCounts } from './taxi-counts.js';

const RELEASE = 'f55e2e0';
const UBER = realData('taxi/uber-2014');
const uberFiles = () => readdirSync(UBER).map((name) => join(UBER, name));
const cleanFile = (file, context) => clean.run({ file, kind: 'trips', columns: {} }, context);

async function uberTable() {
  const context = await stepContext();
  const cleaned = [];
  for (const path of uberFiles()) cleaned.push(...(await cleanFile(await context.stored(path), context)));
  const params = pipeline.params.run.parse({ testFrom: '2014-06-01' });
  const joined = await features.run(
    { ...params, weather: undefined, events: undefined, zones: undefined, cleaned, recipe: params },
    context,
  );
  return { table: await openTable(joined.table, context.artifacts), split: joined.split };
}

/** The rows of some hours, district by district. */
async function rowsOf(table, span, columnsOf) {
  const [hours, districts] = [knownHours(table, span), table.layout.districts.length];
  const x = createMatrix(districts * hours.length, columnsOf(Frame.emptyView(table, 0), NO_MOMENTS).length);
  const y = new Float64Array(x.rows);
  for await (const view of (await Frame.of(table)).views(allDistricts(table))) {
    fillRows(x, view.district * hours.length, columnsOf(view, atHorizon(hours, 1)));
    y.set(pick(view.pickups.own.values, hours), view.district * hours.length);
  }
  return { x, y, each: hours.length, districts };
}

function boostingColumns(view, moments) {
  const { linear, others } = ratioColumns(view, moments);
  return [...linear, ...others];
}

/** The Uber run's training rows, also written where the peer can read them. */
async function trainingRows(columnsOf) {
  const [{ table, split }, folder] = [await uberTable(), scratch()];
  const rows = await rowsOf(table, { from: WEEK_HOURS, to: split.test.trainTo }, columnsOf);
  writeFileSync(join(folder, 'x'), rows.x.values);
  writeFileSync(join(folder, 'y'), rows.y);
  return { ...rows, folder };
}

/** Simulated trips over three months, one file a month. */
async function generateTrips(perMonth) {
  const folder = scratch();
  for (const month of [4, 5, 6]) {
    await sql(`COPY (
      SELECT TIMESTAMP '2014-0${month}-01' + to_seconds((i * ${month === 5 ? 31 : 30} * 86400 // ${perMonth})::BIGINT) AS pickup_time,
             round(40.70 + (hash(i, 1) % 500 + hash(i, 2) % 500) / 1e4, 4) AS lat,
             round(-74.02 + (hash(i, 3) % 450 + hash(i, 4) % 450) / 1e4, 4) AS lon
      FROM range(${perMonth}) t(i)) TO '${join(folder, `${month}.csv`)}'`);
  }
  return folder;
}

/** Runs a command, and prints what it took. */
async function measure(what, args, options) {
  const run = await headrace(args, { ...options, memory: true });
  const scores = Object.entries(run.metrics ?? {}).map(([model, { rmse }]) => `${model} ${rmse.toFixed(3)}`);
  console.log(
    `${what}: ${run.seconds.toFixed(0)} s, ${run.processorSeconds.toFixed(0)} processor seconds, ${run.steps.ran} steps, ` +
      `largest process ${run.largest.toFixed(2)} GB${scores.length > 0 ? `; RMSE ${scores.join(', ')}` : ''}`,
  );
  for (const warning of run.stderr.match(/\w+Warning: .*/g) ?? []) console.log(`  It printed ${warning}`);
  return run;
}

function cityCounts(zones) {
  const path = join(scratch(), 'counts.csv');
  writeCityCounts(path, { zones, years: 7 });
  return path;
}

await runParts({
  async accuracy() {
    const sets = [
      ['--trips', 'uber-2014', '2014-06-01', 1],
      ['--trips', 'uber-2014', '2014-06-01', 24],
      ['--counts', 'aggregated/yellow_hourly_by_zone_2022-01.parquet', '2022-01-25', 1],
      ['--trips', 'green-2020-2021-spark', '2021-03-01', 1],
      [
        '--counts',
        'aggregated/pickups_terminal_5_0.003.csv.gz',
        '2015-01-01',
        1,
        '--events',
        realData('taxi/events'),
        '--weather',
        realData('taxi/weather/cdo_new_central_park_2009-2024.csv.gz'),
      ],
    ];
    for (const [flag, name, from, horizon, ...more] of sets) {
      const { metrics, best, details } = await headrace([
        'run',
        'taxi',
        flag,
        realData(`taxi/${name}`),
        '--test-from',
        from,
        '--horizon',
        horizon,
        ...more,
      ]);
      const scores = Object.entries(metrics).map(([model, { rmse }]) => `${model} ${rmse.toFixed(3)}`);
      console.log(
        `${name}, horizon ${horizon}: ${scores.join(', ')}; best ${best}; interval covers ${details.intervalCoverage.toFixed(3)}`,
      );
    }
  },

  async run() {
    const command = ['run', 'taxi', '--trips', UBER, '--test-from', '2014-06-01'];
    const script = (choices) => peer('taxi-run', UBER, scratch(), JSON.stringify(choices));
    const only = ({ settings }) => Object.fromEntries(Object.entries(settings).map(([key, value]) => [key, [value]]));
    const tuned = script({
      objective: ['poisson', 'l2'],
      from_start: [true, false],
      num_leaves: [15, 63],
      min_data_in_leaf: [50],
    });
    console.log(`The script, tuned: ${JSON.stringify(tuned)}`);
    const timed = script({ ...only(tuned), most_trees: [300], learning_rate: [0.05, 0.1, 0.15, 0.25] });
    console.log(`With at most 300 trees, as Headrace has: ${JSON.stringify(timed)}`);
    let ours;
    const times = await race(
      3,
      async () => (ours = await headrace(command)).seconds,
      () => script(only(timed)).wall,
      async () => (await headrace(command, { folder: ours.folder })).seconds,
    );
    compare('Cold Uber run', times[0], times[1], 'Python');
    console.log(`Again, from the cache: ${times[2].toFixed(2)} s`);
  },

  async features() {
    const [{ table, split }, folder] = [await uberTable(), scratch()];
    const spans = {
      early: { from: WEEK_HOURS, to: split.validation.trainTo },
      validation: split.validation.scored,
      training: { from: WEEK_HOURS, to: split.test.trainTo },
      test: split.test.scored,
    };
    for (const [name, span] of Object.entries(spans)) {
      const { x, y } = await rowsOf(table, span, boostingColumns);
      const start = (await rowsOf(table, span, (view, moments) => [{ values: ratioColumns(view, moments).start }])).x
        .values;
      for (const [column, values] of Object.entries({ x: x.values, y, start: Float64Array.from(start) }))
        writeFileSync(join(folder, `${name}.${column}`), values);
    }
    console.log(`LightGBM on Headrace's features: ${JSON.stringify(peer('taxi-features', folder))}`);
  },

  async boosting() {
    const { x, y, folder } = await trainingRows(boostingColumns);
    for (const bins of [64, 256]) {
      const options = {
        loss: 'poisson',
        trees: 200,
        maxLeaves: 31,
        maxDepth: 99,
        minLeafRows: 20,
        learningRate: 0.05,
        penalty: 1,
        featureShare: 1,
        bins,
      };
      const ours = () => time(() => fitBoosting({ x, y }, options, createRandom(1)));
      const times = await race(3, ours, () => peer('taxi-trees', 'boosting', folder, bins).seconds);
      compare(
        `Boosting, ${x.rows} × ${x.columns}, 200 trees of 31 leaves, ${bins} bins, one thread`,
        ...times,
        'LightGBM',
      );
    }
  },

  async forest() {
    const { x, y, folder, each, districts } = await trainingRows((view, moments) =>
      countColumns(view, moments, { oneHot: false }),
    );
    const ours = () =>
      time(() => {
        for (let from = 0; from < x.rows; from += each) {
          const own = {
            rows: each,
            columns: x.columns,
            values: x.values.subarray(from * x.columns, (from + each) * x.columns),
          };
          fitForest(
            own,
            y.subarray(from, from + each),
            { trees: 10, maxDepth: 10, minLeafRows: 8, featureShare: 0.4 },
            createRandom(1),
          );
        }
      });
    const times = await race(3, ours, () => peer('taxi-trees', 'forest', folder, districts).seconds);
    compare(`Forests, ${districts} × ${each} rows, 10 trees of depth 10, one thread`, ...times, 'scikit-learn');
  },

  async clean() {
    const context = await stepContext();
    const files = await Promise.all(uberFiles().map(context.stored));
    const bare = `
      SELECT epoch(date_trunc('hour', time)), round(lat, 2), round(lon, 2), count(*)
      FROM read_csv($path, header = true, auto_detect = false, timestampformat = '%m/%d/%Y %H:%M:%S',
                    columns = {time: 'TIMESTAMP', lat: 'DOUBLE', lon: 'DOUBLE', base: 'VARCHAR'})
      WHERE lat BETWEEN 40 AND 50 AND lon BETWEEN -80 AND -70
      GROUP BY ALL`;
    const overAll = (items, work) => () =>
      time(async () => {
        for (const item of items) await work(item);
      });
    const times = await race(
      7,
      overAll(files, (file) => cleanFile(file, context)),
      overAll(uberFiles(), (path) => sql(bare, { path }, { threads: '1' })),
    );
    compare('Cleaning three Uber months, one thread', ...times, 'one DuckDB query');
  },

  async scale() {
    const runs = [];
    for (const perMonth of [627_000, 6_270_000])
      runs.push(await headrace(['run', 'taxi', '--trips', await generateTrips(perMonth)], { memory: true }));
    compare(`${runs[1].rows.read} trips`, runs[1].seconds, runs[0].seconds, 'a tenth of them');
    console.log(`Peak memory of all processes: ${runs[1].peak.toFixed(2)} GB`);
  },

  async city() {
    const command = ['run', 'taxi', '--counts', cityCounts(263)];
    const ours = await measure('263 zones over seven years', command);
    const released = await measure(`The same with ${RELEASE}`, command, { cli: releaseCli(RELEASE) });
    compare('Processor time', ours.processorSeconds, released.processorSeconds, RELEASE);
    compare('Wall time', ours.seconds, released.seconds, RELEASE);
  },

  async citySizes() {
    for (const zones of [66, 526]) await measure(`${zones} zones`, ['run', 'taxi', '--counts', cityCounts(zones)]);
  },

  async cityAgain() {
    const [csv, parquet] = [cityCounts(263), join(scratch(), 'counts.parquet')];
    await sql(`COPY (FROM '${csv}') TO '${parquet}'`);
    const command = ['run', 'taxi', '--counts', parquet];
    const { folder } = await measure('From Parquet', command);
    await measure(
      'Tested on the last year, compared and refitted',
      [...command, '--test-from', '2015-01-01', '--refit'],
      { folder },
    );
    await measure('predict', ['predict', 'taxi'], { folder });
  },

  async sixYears() {
    const path = join(scratch(), 'counts.csv');
    await sql(`COPY (
      SELECT TIMESTAMP '2009-01-01' + to_hours(h) AS time, zone,
             round(zone * 20 * (1.5 + sin(h * pi() / 12) + 0.3 * sin(h * pi() / 84)) * (0.8 + hash(h, zone) % 400 / 1000)) AS count
      FROM range(7 * 8760) a(h), range(1, 11) b(zone)) TO '${path}'`);
    for (const models of ['forest', 'linear,forest,boosting']) {
      const { seconds } = await headrace([
        'run',
        'taxi',
        '--counts',
        path,
        '--test-from',
        '2015-01-01',
        '--models',
        models,
      ]);
      console.log(`10 districts, trained on six years and tested on a seventh, ${models}: ${seconds.toFixed(1)} s`);
    }
  },
});
