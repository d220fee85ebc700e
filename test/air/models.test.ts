import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { FIT } from '../../activities/air/models/model.ts';
import { CHANGES } from '../../activities/air/score.ts';
import * as steps from '../../activities/air/steps.ts';
import { levelColumns, pastOf } from '../../activities/air/table/columns.ts';
import { DAYS } from '../../activities/air/table/days.ts';
import { rangesOf, withinRanges } from '../../activities/air/table/ranges.ts';
import { loadScored, scoresOf } from '../../activities/air/table/scored.ts';
import { createRandom, normal, shuffleFront } from '../../lib/ml/random.ts';
import { formatHour } from '../../lib/time.ts';
import { loadModel } from '../../public/index.ts';
import { noBrowser, openPage } from '../support/browser.ts';
import { json, refusal } from '../support/cli.ts';
import { folderWith, readCsv } from '../support/files.ts';
import { serveHttp } from '../support/http-server.ts';
import { folderWithDev } from '../support/project.ts';
import { stepBench } from '../support/steps.ts';
import { city } from './city.ts';

const bench = await stepBench();
const { run, artifacts } = bench;
const hazy = await city(300, 0.9);

async function daysOf(csv, images = hazy.images, cutoffHour = 24) {
  const cleaned = await run(steps.clean, { files: [await bench.file('a.csv', csv)], flags: {} });
  const { hourly } = await run(steps.join, { cleaned: [cleaned], cutoffHour });
  const files = await Promise.all(Object.entries(images).map(([name, bytes]) => bench.file(name, bytes)));
  const cropped = await run(steps.crop, { files, view: { sparse: false } });
  return (await run(steps.features, { hourly, weather: [cleaned.weather], images: [cropped], cutoffHour })).days;
}
const DAYS_REF = await daysOf(hazy.csv());
const FIRST = (await artifacts.load(DAYS, DAYS_REF))[0].target;
const training = { from: FIRST, to: FIRST + 220 };
const test = { from: FIRST + 220, to: FIRST + 300 };
const fitOf = async (model, days, epochs = 30) =>
  (
    await run(model === 'forest' ? steps.train : steps.trainNetwork, {
      model,
      days,
      training,
      targets: test,
      seed: 1,
      epochs,
      requireGpu: false,
    })
  ).fit;

it.each(['cnn', 'forest'])(
  "%s finds tomorrow's change in the haze, and nothing once the labels are shuffled",
  async (model) => {
    const days = await artifacts.load(DAYS, DAYS_REF);
    const order = days.slice(0, 220).map((_, row) => row);
    shuffleFront(order, order.length, createRandom(1));
    const shuffled = days.map((day, row) =>
      row < 220 ? { ...day, today: days[order[row]].today, actual: days[order[row]].actual } : day,
    );
    const scores = [];
    for (const ref of [DAYS_REF, await artifacts.save(DAYS, shuffled)]) {
      const scored = await loadScored(
        ref,
        [await run(steps.score, { model, fit: await fitOf(model, ref), days: ref, targets: test })],
        artifacts,
      );
      scores.push(scoresOf(scored.days, scored.models.get(model)).r2);
    }
    expect(scores[0]).toBeGreaterThan(0.5);
    expect(scores[1]).toBeLessThan(0.15);
  },
);

/** A made-up day that stands at one level until its last hour. */
function dayEndingAt(lastHour, target, level = 60) {
  const hours = Float32Array.from({ length: 24 }, (_, hour) => (hour < 23 ? level : lastHour));
  const columns = levelColumns(pastOf(hours, 24), target - 1);
  return { target, today: level + (lastHour - level) / 24, lastHour, columns };
}

/** `next` gives tomorrow's mean from the last hour and a standard normal draw. `spoil` changes the days that are forecast. */
async function forecastsOf(model, next, spoil = (day) => day) {
  const random = createRandom(3);
  const days = Array.from({ length: 3000 }, (_, target) => {
    const level = 20 + 80 * random();
    const day = dayEndingAt(level * (0.5 + random()), target, level);
    return { ...(target < 2500 ? day : spoil(day)), actual: next(day.lastHour, normal(random)) };
  });
  const ref = await artifacts.save(DAYS, days);
  const targets = { from: 2500, to: 3000 };
  const { fit } = await run(steps.train, { model, days: ref, training: { from: 0, to: 2500 }, targets, seed: 1 });
  const forecasts = [await run(steps.score, { model, fit, days: ref, targets })];
  const scored = await loadScored(ref, forecasts, artifacts);
  return { levels: scored.models.get(model).map((level, row) => ({ ...level, ...scored.days[row] })) };
}

it('fits the line by least squares on the last hour', async () => {
  const { levels } = await forecastsOf('line', (lastHour) => 7 + lastHour / 2);
  for (const { mean, lastHour } of levels) expect(mean).toBeCloseTo(7 + lastHour / 2, 2);
});

it("forecasts a log-normal day's mean and its median, which differ by e to the half variance", async () => {
  const { levels } = await forecastsOf('tabular', (lastHour, draw) => lastHour * Math.exp(0.8 * draw));
  const ratio = (key) => levels.reduce((sum, level) => sum + level[key] / level.lastHour, 0) / levels.length;
  expect([ratio('median'), ratio('mean') / Math.exp(0.32)]).toEqual([expect.closeTo(1, 1), expect.closeTo(1, 1)]);
});

it('is not carried away by one wild last hour, as the line is', async () => {
  const highest = async (model) => {
    const next = (lastHour, draw) => lastHour * Math.exp(0.1 * draw);
    const { levels } = await forecastsOf(model, next, ({ target }) => dayEndingAt(900, target));
    return Math.max(...levels.map(({ mean }) => mean));
  };
  expect(await highest('line')).toBeGreaterThan(850);
  expect(await highest('tabular')).toBeLessThan(200);
});

it('shows the mean no season until every month has been seen', () => {
  const year = Array.from({ length: 365 }, (_, target) => dayEndingAt(60, target));
  const seasonOf = (training) => withinRanges([year[100]], rangesOf(training))[0].columns.slice(12, 16);
  expect(seasonOf(year.slice(0, 330))).toEqual([0, 0, 0, 0]);
  expect(seasonOf(year)).toEqual(year[100].columns.slice(12, 16));
});

it('chooses the best model by its error in µg/m³, and not in logs', async () => {
  const days = [10, 10, 10, 200].map((actual, target) => ({ target, today: 10, actual, columns: [] }));
  const saying = async (model, levels) => {
    const changes = levels.map((level, target) => [
      target,
      { mean: Math.log(level / 10), median: Math.log(level / 10) },
    ]);
    return { model, changes: await artifacts.save(CHANGES, changes) };
  };
  const forecasts = [await saying('line', [25, 25, 25, 200]), await saying('tabular', [10, 10, 10, 100])];
  expect((await run(steps.select, { days: await artifacts.save(DAYS, days), forecasts })).best).toBe('line');
});

it('lets no one wild day choose the best model', async () => {
  const days = Array.from({ length: 200 }, (_, target) => ({
    target,
    today: target ? 10 : 50,
    actual: 12,
    columns: [],
  }));
  const changes = days.map(({ target, today }) => {
    const change = Math.log((target ? 12 : 200) / today);
    return [target, { mean: change, median: change }];
  });
  const forecasts = [{ model: 'tabular', changes: await artifacts.save(CHANGES, changes) }];
  expect((await run(steps.select, { days: await artifacts.save(DAYS, days), forecasts })).best).toBe('tabular');
});

it.each([24, 12])('uses nothing from after the cutoff, at hour %d', async (cutoffHour) => {
  const moment = `2023-09-01 ${String(cutoffHour).padStart(2, '0')}`;
  const spoil = (line) => (line.split(',')[1] >= moment ? line.replace(/,[^,]*,[^,]*,[^,]*$/, ',500,40,30') : line);
  const [, grey] = Object.entries(hazy.images)[0];
  const firstUnseen = `images/simulated-2023-09-0${cutoffHour === 24 ? 2 : 1}`;
  const images = Object.fromEntries(
    Object.entries(hazy.images).map(([name, bytes]) => [name, name >= firstUnseen ? grey : bytes]),
  );
  const refs = [
    await daysOf(hazy.csv(), hazy.images, cutoffHour),
    await daysOf(hazy.csv(0, 300, spoil), images, cutoffHour),
  ];
  const [own, other] = await Promise.all(
    refs.map(async (ref) => (await artifacts.load(DAYS, ref)).map(({ actual: _, ...known }) => JSON.stringify(known))),
  );
  // The row that is made on 1 September is the 244th.
  expect(own.findIndex((row, at) => row !== other[at])).toBe(244 - Number(cutoffHour < 18));
  const [fit, spoilt] = [await fitOf('combined', refs[0], 3), await fitOf('combined', refs[1], 3)];
  expect([spoilt, (await artifacts.load(FIT, fit)).network.centring.pixels.length]).toEqual([fit, 64 * 64 * 3]);
});

it('forecasts from a new image, falls back without one, and reports on a phone', async () => {
  const folder = await folderWithDev({ 'old.csv': hazy.csv(0, 290), 'new.csv': hazy.csv(290, 300), ...hazy.images });
  const trained = await json(folder, [
    'run',
    'air',
    '--pm25',
    'old.csv',
    '--images',
    'images',
    '--folds',
    '2',
    '--epochs',
    '10',
  ]);
  expect(Object.keys(readCsv(trained.files.predictions)[0])).toEqual([
    'date',
    'today',
    'actual',
    'baseline',
    'tabular',
    'forest',
    'cnn',
    'combined',
    'line',
    ...['tabular', 'forest', 'cnn', 'combined'].map((name) => `${name}_median`),
  ]);
  const rows = readCsv(trained.files.predictions);
  const average = (cell) => rows.reduce((sum, row) => sum + cell(row), 0) / rows.length;
  const change = (row, column) => Math.log(row[column] / row.today);
  const centre = average((row) => change(row, 'actual'));
  expect(trained.metrics.tabular).toMatchObject({
    rmse: expect.closeTo(Math.sqrt(average((row) => (row.tabular - row.actual) ** 2)), 6),
    r2: expect.closeTo(
      1 -
        average((row) => (change(row, 'tabular_median') - change(row, 'actual')) ** 2) /
          average((row) => (change(row, 'actual') - centre) ** 2),
      6,
    ),
  });
  const predict = () => json(folder, ['predict', 'air', '--pm25', 'new.csv', '--images', 'images']);
  const { details } = await predict();
  const loaded = await loadModel('air', { folder });
  expect([trained.best, await loaded.predict({ pm25: 'new.csv', images: 'images' })]).toEqual([
    expect.stringMatching(/cnn|combined/),
    [details],
  ]);
  expect([details.date, details.model, details.low < details.predicted && details.predicted < details.high]).toEqual([
    '2023-10-28',
    trained.best,
    true,
  ]);

  rmSync(join(folder, 'images/simulated-2023-10-27.png'));
  writeFileSync(join(folder, 'images/simulated-2023-10-27.jpg'), '<html>Busy</html>');
  expect(await predict()).toMatchObject({
    details: { model: 'tabular' },
    warnings: [expect.stringContaining('no usable image for 2023-10-27')],
  });
  expect(await refusal(folder, ['predict', 'air', '--date', '2024-01-01'])).toMatch(/last whole day is 2023-10-17/);

  if (noBrowser) return;
  const { page, faults } = await openPage(trained.files.report, { viewport: { width: 380, height: 800 } });
  expect(await page.locator('section:has(h2:text("Forecast against actual")) circle').count()).toBe(
    trained.details.testDays,
  );
  expect(await page.getByText('The image helps.').count()).toBe(1);
  expect([await page.evaluate(() => document.documentElement.scrollWidth), faults]).toEqual([380, []]);
});

it('publishes the line where it is best, which then predicts with no image', async () => {
  const random = createRandom(5);
  const lastHours = Array.from({ length: 60 }, () => 20 + Math.round(80 * random()));
  const lines = lastHours.flatMap((last, day) => {
    const others = (24 * (5 + 0.8 * (lastHours[day - 1] ?? 50)) - last) / 23;
    return Array.from(
      { length: 24 },
      (_, hour) => `${formatHour(24 * (19_000 + day) + hour)},${hour < 23 ? others : last}`,
    );
  });
  const folder = folderWith({ 'a.csv': ['time,pm25', ...lines].join('\n') });
  const { url, requests } = await serveHttp((_, response) => response.writeHead(404).end());
  const env = { HEADRACE_GIBS_URL: url };
  const trained = await json(folder, ['run', 'air', '--pm25', 'a.csv', '--lat', '40', '--lon', '116'], env);
  expect([trained.best, trained.published.promoted, requests.length > 0]).toEqual(['line', true, true]);

  const asked = requests.length;
  const { details } = await json(folder, ['predict', 'air'], env);
  expect([details.model, details.predicted, requests.length]).toEqual([
    'line',
    expect.closeTo(5 + 0.8 * lastHours[59], 2),
    asked,
  ]);
  const [own] = await (await loadModel('air', { folder })).predict();
  expect(own).toMatchObject({ predicted: details.predicted, median: details.median });

  const wild = Array.from({ length: 24 }, (_, hour) => `${formatHour(24 * 19_060 + hour)},${hour < 23 ? 30 : 990}`);
  writeFileSync(join(folder, 'b.csv'), ['time,pm25', ...wild].join('\n'));
  expect((await json(folder, ['predict', 'air', '--pm25', 'b.csv'], env)).warnings).toEqual([
    expect.stringContaining('reads 990 µg/m³, against a mean of 70'),
  ]);
});
