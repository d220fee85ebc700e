// node bench/series.js [accuracy] [time] [scale]
import { createWriteStream, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { gunzipSync } from 'node:zlib';
import { loadModel } from '../dist/public/index.js';
import { createRandom, mean, poisson } from '../dist/public/ml.js';
import { formatDay } from '../dist/public/pipeline.js';
import { compare, headrace, peer, realData, runParts, scratch } from './harness.js';

/** `record` is the best MASE that a peer is known to have reached on the set, with a set-up made for it. */
const SETS = {
  m3_monthly: { frequency: 'MS', season: 12, horizon: 18, origins: 1, peers: 'all', record: 0.817 },
  carparts: { frequency: 'MS', season: 12, horizon: 12, origins: 1, peers: 'all', record: 1.146 },
  bike_hourly: { frequency: 'h', season: 24, horizon: 24, origins: 20, peers: 'all', record: 0.489 },
  // ETS and Theta are slow on this set, and cannot follow its second season.
  m4_hourly: { frequency: 'h', season: 24, horizon: 48, origins: 1, peers: 'lightgbm', record: 0.887 },
};
const HOUR_MS = 3_600_000;

const pathOf = (name) => realData(`series/${name}.csv.gz`);
const instantOf = (time) => Date.parse(time.length > 10 ? `${time}Z` : time);

/** Each series' rows, with the number of steps from each to the series' end. */
function readSet(name) {
  const [header, ...lines] = String(gunzipSync(readFileSync(pathOf(name))))
    .trim()
    .split('\n');
  const byId = new Map();
  for (const line of lines) {
    const [id, time, y] = line.split(',');
    if (!byId.has(id)) byId.set(id, []);
    byId.get(id).push({ line, id, time, y: Number(y) });
  }
  for (const rows of byId.values()) {
    const end = instantOf(rows.at(-1).time);
    const isHourly = SETS[name].frequency === 'h';
    for (const [at, row] of rows.entries())
      row.back = isHourly ? (end - instantOf(row.time)) / HOUR_MS : rows.length - 1 - at;
  }
  return { header, known: header.split(',').slice(3), series: [...byId.values()] };
}

function peersOn(name) {
  const { frequency, season, horizon, origins, peers } = SETS[name];
  return peer('series-forecast', pathOf(name), frequency, season, horizon, origins, peers, ...readSet(name).known);
}

/** Trains on a file without the test rows, and then predicts each test horizon from the history before it. */
async function forecastsOf(name, { header, known, series }) {
  const { horizon, origins } = SETS[name];
  const folder = scratch();
  const write = (file, rows) => writeFileSync(join(folder, file), [header, ...rows.map(({ line }) => line)].join('\n'));
  const before = (steps) => series.flat().filter(({ back }) => back >= steps);
  write('train.csv', before(horizon * origins));
  const flags = known.flatMap((column) => ['--known', column]);
  const run = await headrace(['run', 'series', '--data', 'train.csv', '--horizon', horizon, ...flags], { folder });
  if (!run.published.promoted) console.log(`  The gate refused it: ${run.published.reason}`);

  process.env.HEADRACE_HOME = join(folder, '.headrace');
  const model = await loadModel('series', { folder, version: 1, onWarning() {} });
  const forecasts = new Map();
  for (let origin = origins; origin > 0; origin--) {
    const history = before(horizon * origin);
    write('history.csv', history);
    if (known.length > 0) write('future.csv', futureOf(series[0], history.at(-1), horizon));
    const rows = await model.predict({ data: 'history.csv', ...(known.length > 0 && { future: 'future.csv' }) });
    for (const row of rows) forecasts.set(`${row.id} ${row.time}`, row);
  }
  return forecasts;
}

/** The known columns of the hours after a row. An hour that the set lacks repeats those of the hour before. */
function futureOf(rows, last, horizon) {
  return Array.from({ length: horizon }, (_, step) => {
    const time = new Date(instantOf(last.time) + (step + 1) * HOUR_MS).toISOString().slice(0, 19);
    const [id, , , ...known] = rows.findLast((row) => row.time <= time).line.split(',');
    return { line: [id, time, '', ...known].join(',') };
  });
}

function scoresOf(name, { series }, forecasts) {
  const { season, horizon, origins } = SETS[name];
  const [mases, squares, inside, pinballs] = [[], [], [], []];
  for (const rows of series) {
    const past = new Map(rows.filter(({ back }) => back >= horizon * origins).map(({ back, y }) => [back, y]));
    const scale = mean([...past].map(([back, y]) => Math.abs(y - past.get(back + season))));
    const test = rows
      .filter(({ back }) => !past.has(back))
      .map(({ id, time, y }) => ({ y, ...forecasts.get(`${id} ${time}`) }));
    if (test.some(({ predicted }) => !Number.isFinite(predicted))) throw new Error(`${rows[0].id} lacks a forecast.`);
    if (scale > 0) mases.push(mean(test.map(({ y, predicted }) => Math.abs(y - predicted))) / scale);
    for (const { y, predicted, low, high } of test) {
      squares.push((y - predicted) ** 2);
      inside.push(Number(y >= low && y <= high));
      pinballs.push(Math.max(0.9 * (y - high), 0.1 * (high - y)));
    }
  }
  return { mase: mean(mases), rmse: Math.sqrt(mean(squares)), coverage: mean(inside), pinball: mean(pinballs) };
}

async function accuracy() {
  const ratios = [];
  for (const name of Object.keys(SETS)) {
    const set = readSet(name);
    const { mase, rmse, coverage, pinball } = scoresOf(name, set, await forecastsOf(name, set));
    console.log(
      `${name}: MASE ${mase.toFixed(3)}, RMSE ${rmse.toFixed(3)}, the 80% interval covers ${(100 * coverage).toFixed(1)}%,`,
      `pinball loss of its upper end at 0.9 ${pinball.toFixed(3)}`,
    );
    const peers = Object.entries(peersOn(name).scores);
    for (const [who, scores] of peers)
      console.log(`  ${who}: MASE ${scores.mase.toFixed(3)}, RMSE ${scores.rmse.toFixed(3)}`);
    ratios.push(mase / Math.min(SETS[name].record, ...peers.map(([, scores]) => scores.mase)));
    console.log(`  ratio to the best peer, or to the record if that is lower: ${ratios.at(-1).toFixed(3)}`);
  }
  console.log(`Geometric mean of the ratios: ${Math.exp(mean(ratios.map(Math.log))).toFixed(3)}`);
}

async function time() {
  const run = await headrace(['run', 'series', '--data', pathOf('m3_monthly'), '--horizon', 18], { memory: true });
  const { seconds } = peersOn('m3_monthly');
  const theirs = Object.values(seconds).reduce((total, one) => total + one);
  console.log(`The run took ${run.seconds.toFixed(1)} s on the clock. The peers' processor seconds:`, seconds);
  compare('Processor time of the whole m3_monthly run', run.processorSeconds, theirs, 'one fit of each peer');
}

/** Two years of daily sales, a day at a time, as a database would export them. */
function* generatedSales(count) {
  const random = createRandom(1, 'sales');
  const levels = Array.from({ length: count }, () => Math.exp(6 * random() - 2));
  yield 'unique_id,ds,y\n';
  for (let day = 0; day < 730; day++) {
    const [date, calendar] = [formatDay(19_000 + day), (day % 7 > 4 ? 1.4 : 0.9) * (1 + 0.3 * Math.sin(day / 58.1))];
    for (let at = 0; at < count; at++) levels[at] *= 0.98 + 0.04 * random();
    yield levels.map((level, at) => `item${at},${date},${poisson(random, level * calendar)}\n`).join('');
  }
}

async function scale() {
  const runs = [];
  for (const count of [10_000, 100_000]) {
    const folder = scratch();
    await pipeline(generatedSales(count), createWriteStream(join(folder, 'sales.csv')));
    const run = await headrace(['run', 'series', '--data', 'sales.csv', '--horizon', 28], { folder, memory: true });
    rmSync(folder, { recursive: true });
    runs.push(run);
    console.log(
      `${count} series: ${run.seconds.toFixed(0)} s, ${run.processorSeconds.toFixed(0)} processor seconds,`,
      `largest process ${run.largest.toFixed(2)} GB, all together ${run.peak.toFixed(2)} GB`,
    );
  }
  compare('100,000 series', runs[1].seconds, runs[0].seconds, '10,000');
}

await runParts({ accuracy, time, scale });
