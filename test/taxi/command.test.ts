import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { noBrowser, openPage } from '../support/browser.ts';
import { json, refusal } from '../support/cli.ts';
import { folderWith, readCsv } from '../support/files.ts';
import { serveHttp } from '../support/http-server.ts';
import { tripsCsv } from './city.ts';

const may = tripsCsv('2014-05-01 00:00', '2014-06-01 00:00');

describe('a run on zones whose names are markup and formulas', () => {
  const names = ['=1+1', '</script><img src=x onerror=alert(1)>', "Bob's; DROP", '7'];
  const cells = ['40.75,-73.99', '40.76,-73.99', '40.76,-73.98', '40.8,-73.9'];
  const rows = may
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(','));
  const folder = folderWith({
    'trips.csv': [
      'time,zone',
      ...rows.map(([time, lat, lon]) => `${time},${names[cells.indexOf(`${lat},${lon}`)]}`),
    ].join('\n'),
  });
  let result;
  beforeAll(async () => {
    result = await json(folder, [
      'run',
      'taxi',
      '--trips',
      'trips.csv',
      '--trees',
      '3,6',
      '--depth',
      '4',
      '--depth',
      '8',
      '--folds',
      '2',
    ]);
  });

  it('says, in the run and in every prediction, which clock and holidays it assumed', async () => {
    const assumed = expect.stringContaining('America/New_York and US holidays were assumed');
    expect(result.warnings).toContainEqual(assumed);
    expect((await json(folder, ['predict', 'taxi', '--model', '1'])).warnings).toContainEqual(assumed);
  });

  it('writes a row for every district and test hour, from which the metrics follow', () => {
    const predictions = readCsv(result.files.predictions);
    expect([predictions.length, predictions[0].hour]).toEqual([4 * 7 * 24, '2014-05-25 00:00']);
    expect(predictions.some(({ actual }) => actual === '0')).toBe(true);
    expect(predictions.map(({ district }) => district)).toContain("'=1+1");
    for (const model of ['linear', 'forest', 'boosting', 'baseline']) {
      const squares = predictions.reduce((sum, row) => sum + (row.actual - row[model]) ** 2, 0);
      expect(result.metrics[model].rmse).toBeCloseTo(Math.sqrt(squares / predictions.length), 9);
    }
  });

  it('backtests one fold per step, end to end', () => {
    expect(result.stages).toContainEqual({ step: 'backtest', done: 2, total: 2, cached: 0 });
    expect(result.details.folds).toMatchObject([
      { from: '2014-05-25 00:00', to: '2014-05-28 11:00' },
      { from: '2014-05-28 12:00', to: '2014-05-31 23:00' },
    ]);
  });

  it.skipIf(noBrowser)('has a report whose map plays and steers the week, on a phone in the dark', async () => {
    const { page, faults } = await openPage(result.files.report, {
      viewport: { width: 375, height: 700 },
      colorScheme: 'dark',
    });
    const fills = () => page.$$eval('#map-predicted [data-area]', (paths) => paths.map((path) => path.style.fill));
    const [before, clock] = [await fills(), await page.textContent('#clock')];
    await page.click('#play');
    await expect.poll(() => page.textContent('#clock'), { timeout: 20_000 }).not.toBe(clock);
    await page.click('#play');
    await page.fill('#hour', '18');
    expect(await page.textContent('#clock')).toBe('Sun 2014-05-25 18:00');
    expect(await fills()).not.toEqual(before);

    const week = await page.innerHTML('#week');
    await page.click('#map-actual [data-area="2"]');
    expect(await page.$eval('#district', (select) => select.selectedOptions[0].text)).toBe(names[1]);
    expect(await page.innerHTML('#week')).not.toBe(week);

    expect(await page.locator('section:has(h2:text("Experiments")) td:text("forest")').count()).toBe(4);
    expect(await page.locator('td:text("(chosen)")').allTextContents()).toEqual(['forest (chosen)']);
    expect(await page.locator('section:has(h2:text("Scores")) td:last-child').first().textContent()).toBe(
      `${(100 * Object.values(result.metrics)[0].mpe).toFixed(1)}%`,
    );
    expect(await page.locator('#map-actual .label').allTextContents()).toEqual(
      expect.arrayContaining(['=1+1', '</script><img…']),
    );
    expect(await page.locator('.chart:not(:has(svg)), img').count()).toBe(0);
    expect(
      await page.evaluate(() => [
        document.documentElement.scrollWidth,
        getComputedStyle(document.body).backgroundColor,
      ]),
    ).toEqual([375, 'rgb(15, 19, 26)']);
    expect(faults).toEqual([]);
  });
});

it('downloads TLC’s months and NOAA’s station, and says plainly which month is not published', async () => {
  const files = {
    '/green_tripdata_2014-05.parquet': may,
    '/XX000000001.csv.gz': 'XX000000001,20140502,TMAX,200,,,W,\nXX000000001,20140503,TMAX,150,,,W,',
  };
  const { url } = await serveHttp(({ url: path }, response) =>
    response.writeHead(files[path] ? 200 : 403).end(files[path]),
  );
  const [folder, env] = [folderWith(), { HEADRACE_TLC_URL: url, HEADRACE_NOAA_URL: url }];
  const command = ['run', 'taxi', '--service', 'green', '--models', 'linear', '--weather', 'XX000000001', '--months'];
  const result = await json(folder, [...command, '2014-05'], env);
  expect(result.rows.read).toBe(may.trim().split('\n').length - 1);
  expect(readFileSync(result.files.report, 'utf8')).toContain('highest temperature');
  expect(await refusal(folder, [...command, '2014-05..2014-06'], env)).toContain(
    'TLC has not published green trips for 2014-06',
  );
  expect((await json(folder, ['models'])).models).toMatchObject([{ version: 1, current: true }]);
});

it.each([
  [['--trips', 'empty.csv'], /empty.csv: the file is empty/],
  [['--trips', 'no-time.csv'], /no-time.csv, line 1: there is no column for the pickup time.*--time-column/],
  [
    ['--trips', 'may.csv', '--test-from', '2015-01-01'],
    /--test-from 2015-01-01 .* 2014-05-01 00:00 to 2014-05-31 23:00/,
  ],
  [['--tirps', 'may.csv'], /unknown option '--tirps'.*Did you mean --trips/],
  [['--trips', 'absent.csv'], /absent.csv: there is no such file/],
  [['--test-from', '2014-02-30'], /--test-from 2014-02-30: expected a date/],
  [['--force', 'trian'], /no step "trian"/],
  [['--service', 'green'], /--service and --months go together/],
])('ends %j with exit code 2 and one clear message', async (flags, message) => {
  const folder = folderWith({ 'empty.csv': '', 'no-time.csv': 'lat,lon\n40.7,-74\n', 'may.csv': may });
  expect(await refusal(folder, ['run', 'taxi', ...flags])).toMatch(message);
});
