import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { testProject } from '../../public/testing.ts';
import { noBrowser, openPage } from '../support/browser.ts';
import { folderWith, parseCsv, readCsv } from '../support/files.ts';
import { dateOf, expectedSales, hasOffer, salesCsv } from './shops.ts';

const project = await testProject({ folder: folderWith() });
afterAll(() => project.close());

const file = async (content: string, name = 'sales.csv') => [await project.file(name, content)];
const run = async (name: string, data: string, params = {}) =>
  project.run('series', { name, data: await file(data), horizon: 7, folds: 2, ...params });
const text = (path: string) => readFileSync(path, 'utf8');
const dayOf = (date: string) => (Date.parse(date) - Date.UTC(2024, 0, 1)) / 864e5;
const average = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
/** The mean error of a forecast, as a share of the sales without noise. */
const missOf = (rows, offers = false) =>
  average(rows.map(({ id, time, predicted }) => Math.abs(predicted / expectedSales(id, dayOf(time), offers) - 1)));

describe('a run on three shops', () => {
  const shops = ['North', '=1+<b>', 'West'];
  let first;
  beforeAll(async () => {
    first = await run('shops', salesCsv({ to: 140, shops }), { levels: [80, 95] });
  });

  it('says what it found, and forecasts the next week within nested intervals', () => {
    expect(first.details).toMatchObject({ step: 'day', seasons: [7], series: 3, horizon: 7 });
    expect(first.published).toMatchObject({ promoted: true });
    const rows = readCsv(first.files.forecast);
    expect(Object.keys(rows[0])).toEqual(['id', 'time', 'predicted', 'low', 'high', 'low95', 'high95']);
    expect(new Set(rows.map(({ id }) => id))).toEqual(new Set(["'=1+<b>", 'North', 'West']));
    expect(rows.slice(0, 7).map(({ time }) => time)).toEqual([140, 141, 142, 143, 144, 145, 146].map(dateOf));
    expect(missOf(rows)).toBeLessThan(0.03);
    for (const row of rows) {
      const ends = [row.low95, row.low, row.predicted, row.high, row.high95].map(Number);
      expect(ends).toEqual(ends.toSorted((a, b) => a - b));
    }
  });

  it('reports the scores that its test predictions give', () => {
    const rows = readCsv(first.files.predictions);
    expect(rows).toHaveLength(3 * first.details.testSteps);
    const error = (column) => average(rows.map((row) => Math.abs(row[column] - row.actual)));
    expect(first.metrics.combined.mae).toBeCloseTo(error('predicted'), 6);
    expect(first.metrics.baseline.mae).toBeCloseTo(error('baseline'), 6);
    const covered = rows.map(({ actual, low, high }) => Number(+actual >= +low && +actual <= +high));
    expect(first.details.intervalCoverage).toBeCloseTo(average(covered), 9);
  });

  it('changes no forecast when the values after the cutoff change', async () => {
    const later = salesCsv({ to: 170, shops, change: (sales, day) => (day < 140 ? sales : -1000 * day) });
    const cut = await run('cut', later, { levels: [80, 95], until: dateOf(140) });
    expect(text(cut.files.forecast)).toBe(text(first.files.forecast));
    expect(text(cut.files.predictions)).toBe(text(first.files.predictions));
    const predicted = await project.predict('series', { name: 'shops', data: await file(later), until: dateOf(140) });
    expect(text(predicted.files.predictions)).toBe(text(first.files.forecast));
  });

  it('lets the test window decide nothing, and fits the published model on it', async () => {
    const testFrom = 140 - first.details.testSteps;
    const change = (sales, day) => (day < testFrom ? sales : 3 * sales + 0.5);
    const other = await run('other', salesCsv({ to: 140, shops, change }), { levels: [80, 95] });
    const firstWeek = ({ files }) =>
      readCsv(files.predictions)
        .filter(({ time }) => time < dateOf(testFrom + 7))
        .map(({ actual: _, ...forecast }) => forecast);
    expect(firstWeek(first)).toHaveLength(21);
    expect(firstWeek(other)).toEqual(firstWeek(first));
    expect(other.details.weights).toEqual(first.details.weights);
    const total = ({ files }) => average(readCsv(files.forecast).map(({ predicted }) => +predicted));
    expect(total(other) / total(first)).toBeGreaterThan(2.5);
  });

  it('forecasts from the last days alone, and new series too, without training', async () => {
    const newer = `${salesCsv({ from: 140, to: 143, shops: ['North'] })}Pop-up,${dateOf(142)},40\n`;
    const model = await project.loadModel('series', { name: 'shops', onWarning() {} });
    const rows = await model.predict({ data: await file(newer) });
    const [north, popUp] = ['North', 'Pop-up'].map((shop) => rows.filter(({ id }) => id === shop));
    expect([north[0].time, popUp[0].time, rows.length]).toEqual([dateOf(143), dateOf(143), 14]);
    expect(missOf(north)).toBeLessThan(0.04);
    for (const { predicted, low, high } of popUp) expect([low < 40, predicted, high > 40]).toEqual([true, 40, true]);
  });

  it('compares a later model with the current one, on steps that neither was trained on', async () => {
    const { published } = await run('shops', salesCsv({ to: 150, shops }));
    expect(published.reason).toMatch(/(lose|loses) to version 1 \(mase/);
    const longer = await run('shops', salesCsv({ to: 150, shops }), { horizon: 14 });
    expect(longer.published.reason).toContain('cannot be compared, as its horizon is 7');
  });

  it.skipIf(noBrowser)('draws the total, the series and the errors, and keeps ids as text', async () => {
    const { page, faults } = await openPage(first.files.report);
    expect(await page.locator('h2').allTextContents()).toEqual(
      expect.arrayContaining(['Total', 'The largest series', 'Error by horizon', 'Coverage of the intervals']),
    );
    expect((await page.locator('h3').allTextContents()).map((title) => title.split(' (')[0])).toEqual([
      'West',
      'North',
      '=1+<b>',
    ]);
    expect(await page.locator('svg [aria-label="area"] path').count()).toBeGreaterThanOrEqual(4);
    expect(faults).toEqual([]);
  });
});

it('learns from a known column, and names the series and the time that the future lacks', async () => {
  const trained = await run('offers', salesCsv({ to: 210, offers: true }), { known: ['offer'] });
  expect([trained.files.forecast, trained.warnings.join()]).toEqual([undefined, expect.stringContaining('--future')]);
  const future = salesCsv({ from: 210, to: 217, offers: true, change: () => '' });
  const predict = async (content) =>
    project.predict('series', { name: 'offers', future: await file(content, 'offers.csv') });
  const rows = readCsv((await predict(future)).files.predictions);
  expect(rows.filter(({ id, time }) => hasOffer(id, dayOf(time))).length).toBeGreaterThan(2);
  expect(missOf(rows, true)).toBeLessThan(0.07);
  await expect(predict(future.replace(new RegExp(`South,${dateOf(213)}.*\n`), ''))).rejects.toThrow(
    /offers\.csv.*"offer".*"South" at 2024-08-01/,
  );
});

it('covers about 80% of the future from three seasons of history, among series that are mostly new', async () => {
  const [old, fresh] = [20, 40].map((count) => Array.from({ length: count }, (_, at) => `shop ${count}-${at}`));
  const newRows = salesCsv({ from: 18, to: 21, shops: fresh }).replace(/.*\n/, '');
  const { files, details } = await run('three-weeks', salesCsv({ to: 21, shops: old }) + newRows);
  expect(details).toMatchObject({ seasons: [7], testSteps: 7, series: 60 });
  const rows = readCsv(files.forecast).filter(({ id }) => old.includes(id));
  const sales = new Map(
    parseCsv(salesCsv({ from: 21, to: 28, shops: old })).map((row) => [row.unique_id + row.ds, +row.y]),
  );
  const covered = average(
    rows.map(({ id, time, low, high }) => Number(sales.get(id + time) >= +low && sales.get(id + time) <= +high)),
  );
  expect(Math.abs(covered - 0.8)).toBeLessThan(0.12);
});

it("learns a country's holidays", async () => {
  // Germany's public holidays from 2024 to 3 October 2025.
  const holidays = ['01-01', '03-29', '04-01', '05-01', '05-09', '05-20', '10-03', '12-25', '12-26'].map(
    (day) => `2024-${day}`,
  );
  holidays.push(...['01-01', '04-18', '04-21', '05-01', '05-29', '06-09', '10-03'].map((day) => `2025-${day}`));
  const change = (sales, day) => (holidays.includes(dateOf(day)) ? Math.round(sales / 5) : sales);
  const { files } = await run('holidays', salesCsv({ to: dayOf('2025-05-27'), change }), { country: 'DE', folds: 1 });
  const shares = readCsv(files.forecast)
    .filter(({ id }) => id === 'West')
    .map(({ time, predicted }) => [time, predicted / expectedSales('West', dayOf(time))]);
  expect(shares.filter(([, share]) => share < 0.7).map(([time]) => time)).toEqual(['2025-05-29']);
});

it('forecasts a short history with a warning, and refuses one that is too short', async () => {
  const months = (values) => ['month,sales', ...values.map((value, at) => `2024-0${at + 1},${value}`)].join('\n');
  const short = await run('short', months([10, 12, 11, 13, 15, 14, 16, 18]), { horizon: 6 });
  expect(short.warnings.join()).toContain('the test reaches only 2 steps ahead');
  const rows = readCsv(short.files.forecast);
  expect(rows.map(({ time }) => time).slice(3)).toEqual(['2024-12-01', '2025-01-01', '2025-02-01']);
  for (const { predicted, low, high } of rows) expect([+low < predicted, predicted < +high]).toEqual([true, true]);
  await expect(run('shorter', months([10, 12, 11, 13]))).rejects.toThrow('training takes at least 6');
});
