import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DateTime } from 'luxon';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { WEATHER_ROWS } from '../../activities/air/sources/series.ts';
import * as steps from '../../activities/air/steps.ts';
import { formatDay, formatHour, parseDay } from '../../lib/time.ts';
import { headrace, json, refusal } from '../support/cli.ts';
import { folderWith, parseCsv, readCsv } from '../support/files.ts';
import { serveHttp } from '../support/http-server.ts';
import { stepBench } from '../support/steps.ts';
import { KEY, pm25At, serveOpenAq, serveOpenMeteo } from './services.ts';

afterEach(() => vi.unstubAllEnvs());

// A city in which the day does not end while the tests run.
const [ZONE, lat, lon] = new Date().getUTCHours() === 15 ? ['Asia/Dubai', 25.2, 55.3] : ['Asia/Shanghai', 40, 116];
const TODAY = parseDay(DateTime.now().setZone(ZONE).toISODate());
const PLACE = { lat, lon, layer: 'none', weather: 'open-meteo' };
const timeOn = (day: number, time: string) => DateTime.fromISO(`${formatDay(day)}T${time}`, { zone: ZONE });
const project = () => {
  const params = { locationIds: [7], from: formatDay(TODAY - 40), folds: 2, ...PLACE };
  const forecasts = [{ name: 'town', pipeline: 'air', timeZone: ZONE, params }];
  return folderWith({ 'temporal.config.ts': `export default ${JSON.stringify({ forecasts })};` });
};
const run = (from: string, to: string) => [
  ...['run', 'air', '--location-ids', '7', '--from', from, '--to', to, '--folds', '2'],
  ...Object.entries(PLACE).flatMap(([flag, value]) => [`--${flag}`, String(value)]),
];

describe('the daily forecast on OpenAQ and Open-Meteo', () => {
  it('backfills seven days up to today, each from the day before it, and keeps the key to itself', async () => {
    const [openAq, openMeteo, folder] = [await serveOpenAq(ZONE), await serveOpenMeteo(ZONE), project()];
    const env = { ...openAq.env, ...openMeteo.env, OPENAQ_API_KEY: KEY, HEADRACE_LOG: 'debug' };
    const days = Array.from({ length: 7 }, (_, at) => TODAY - 6 + at);
    const backfill = await headrace(folder, ['schedule', 'backfill', formatDay(days[0]), formatDay(TODAY)], env);
    expect(backfill.code, backfill.stdout).toBe(0);

    for (const day of days) {
      const published = join(folder, '.headrace/store/forecasts/town', formatDay(day));
      const midnight = timeOn(day, '00:00');
      const hours = Array.from({ length: 24 }, (_, back) => pm25At(midnight.minus({ hours: back }).toMillis()));
      const [{ date, today }] = readCsv(join(published, 'predictions.csv'));
      expect([date, +today]).toEqual([formatDay(day), expect.closeTo(hours.reduce((a, b) => a + b) / 24, 3)]);
      const { dataAgeDays, warnings } = JSON.parse(readFileSync(join(published, 'forecast.json'), 'utf8')).value;
      expect([dataAgeDays, warnings.filter((warning) => /weather|sites|lacks/.test(warning))]).toEqual([0, []]);
    }

    // Temporal's database, with every history, is among these.
    const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    const texts = files.map(({ parentPath, name }) => readFileSync(join(parentPath, name), 'latin1'));
    expect(texts.some((text) => text.includes('air.recent') && text.includes('dailyForecast'))).toBe(true);
    expect([backfill.stdout, backfill.stderr, ...texts].filter((text) => text.includes(KEY))).toEqual([]);
    expect([openAq.archive.requests.some(({ headers }) => headers['x-api-key']), openAq.rate.refused]).toEqual([
      false,
      0,
    ]);
  }, 400_000);

  it('is refused at once without a key, by apply and by a worker', async () => {
    const [openAq, folder] = [await serveOpenAq(ZONE), project()];
    expect(await refusal(folder, ['schedule', 'apply'], openAq.env)).toMatch(/town.*OPENAQ_API_KEY is not set/);
    const { code, stderr } = await headrace(folder, ['schedule', 'trigger'], openAq.env);
    expect([code, stderr, openAq.api.requests]).toEqual([1, expect.stringContaining('OPENAQ_API_KEY is not set'), []]);
    const { schedules } = await json(folder, ['schedule', 'apply'], { OPENAQ_API_KEY: KEY });
    expect(schedules).toEqual({ town: 'created' });
  });
});

describe('a run on OpenAQ and Open-Meteo', () => {
  it('of past years takes no key, asks the archives alone, and skips a day whose file is empty', async () => {
    const [openAq, openMeteo] = [await serveOpenAq(ZONE), await serveOpenMeteo(ZONE)];
    Object.assign(openAq.replaced, { 20150320: 'location_id,datetime,parameter,value\n', 20150420: '' });
    const result = await json(folderWith(), run('2015-03-14', '2015-04-30'), { ...openAq.env, ...openMeteo.env });
    expect([result.rows.kept, result.details.weather]).toEqual([46 * 24, ['temperature']]);
    expect(result.warnings).toContain('location-7-20150320.csv.gz: it has no rows, and is skipped.');
    expect([openAq.api.requests, openMeteo.requests.map(({ url }) => url.split('?')[0])]).toEqual([
      [],
      ['/v1/archive'],
    ]);
  });

  it('takes readings of a day that has not begun in UTC, for which the archive would answer 400', async () => {
    const tomorrow = parseDay(DateTime.utc().toISODate()) + 1;
    const hours = Array.from({ length: 40 * 24 + 12 }, (_, at) => 24 * (tomorrow - 40) + at);
    const csv = ['time,pm25', ...hours.map((hour) => `${formatHour(hour)},${pm25At(hour * 3_600_000)}`)].join('\n');
    const flags = '--pm25 a.csv --lat 1.9 --lon -157.4 --layer none --weather open-meteo --folds 2'.split(' ');
    const { env } = await serveOpenMeteo('Pacific/Kiritimati');
    expect((await json(folderWith({ 'a.csv': csv }), ['run', 'air', ...flags], env)).details.weather).toEqual([
      'temperature',
    ]);
  });

  it('up to today goes on without a key, and says which days it lacks', async () => {
    const [openAq, openMeteo] = [await serveOpenAq(ZONE), await serveOpenMeteo(ZONE)];
    const env = { ...openAq.env, ...openMeteo.env };
    const { warnings } = await json(folderWith(), run(formatDay(TODAY - 34), formatDay(TODAY)), env);
    expect(warnings.join()).toContain(`lacks its readings from ${formatDay(TODAY - 3)} on. OPENAQ_API_KEY is not set`);
  });

  it('goes on with the archives, after its retries, where the API and the forecast endpoint are down', async () => {
    const [openAq, openMeteo] = [await serveOpenAq(ZONE), await serveOpenMeteo(ZONE)];
    const { url, requests } = await serveHttp(({ url }, response) =>
      response
        .writeHead(url.includes('archive') ? 302 : 503, { location: openMeteo.env.HEADRACE_OPENMETEO_URL + url })
        .end(),
    );
    const env = { ...openAq.env, OPENAQ_API_KEY: KEY, HEADRACE_OPENAQ_API_URL: url, HEADRACE_OPENMETEO_URL: url };
    const folder = folderWith({ 'temporal.config.ts': 'export default { retries: { attempts: 2 } };' });
    const { warnings, details } = await json(folder, run(formatDay(TODAY - 34), formatDay(TODAY)), env);
    expect(warnings.join()).toMatch(/OpenAQ's API could not be used.*503.*last days' weather could not be had.*503/);
    expect([details.weather, requests.filter(({ url }) => !url.includes('archive')).length]).toEqual([
      ['temperature'],
      4,
    ]);
  });
});

describe("OpenAQ's API", () => {
  const wanted = { location: 7, days: { from: TODAY - 3, to: TODAY } };

  it('is read page by page, and within its rate limit', async () => {
    vi.stubEnv('OPENAQ_API_KEY', ` ${KEY}\n`);
    const openAq = await serveOpenAq(ZONE, { minutes: 2, limit: 2, periodSeconds: 2 });
    const bench = await stepBench(openAq.env);
    const rows = parseCsv(await bench.text((await bench.run(steps.recent, wanted))[0]));
    expect([rows.length, new Set(rows.map(({ datetime }) => datetime)).size]).toEqual([3 * 720, 3 * 720]);
    expect([rows[0].datetime, rows.at(-1).datetime]).toEqual([
      timeOn(TODAY - 3, '00:02').toISO({ suppressMilliseconds: true }),
      timeOn(TODAY, '00:00').toISO({ suppressMilliseconds: true }),
    ]);
    // With no file of the archive's among the days, the site's name still comes from there.
    expect(rows[0].location).toBe('Old Town, roof-31');
    expect([openAq.api.requests.length, openAq.rate.refused]).toEqual([4, 0]);
  });

  it.each([
    ['a-wrong-key', '401 Unauthorized: "Invalid credentials: ***". Check OPENAQ_API_KEY.'],
    ['a-wrong\nkey', 'OPENAQ_API_KEY holds characters that no key has'],
  ])('refuses the key %j as bad input, without showing it', async (key, message) => {
    vi.stubEnv('OPENAQ_API_KEY', key);
    const bench = await stepBench((await serveOpenAq(ZONE)).env);
    const error = await bench.run(steps.recent, wanted).catch((error) => error);
    expect([error.name, error.message.includes('a-wrong')]).toEqual(['InputError', false]);
    expect(error.message).toContain(message);
  });

  it('does not pass the key on to a host that it redirects to', async () => {
    vi.stubEnv('OPENAQ_API_KEY', KEY);
    const { api } = await serveOpenAq(ZONE);
    const { url } = await serveHttp((request, response) =>
      response.writeHead(302, { location: api.url + request.url }).end(),
    );
    const bench = await stepBench({ HEADRACE_OPENAQ_API_URL: url });
    await expect(bench.run(steps.recent, wanted)).rejects.toThrow('401');
    expect(api.requests.map(({ headers }) => headers['x-api-key'])).toEqual([undefined]);
  });
});

describe('the weather from Open-Meteo', () => {
  /** The temperature, by the hour on the city's clock. */
  async function weatherAt(point, [from, to], env) {
    const bench = await stepBench(env);
    const files = await bench.run(steps.openMeteo, { point, days: { from, to } });
    const [{ hour, values }] = await bench.artifacts.load(
      WEATHER_ROWS,
      await bench.run(steps.weather, { file: files[0] }),
    );
    return new Map(Array.from(hour, (own, at) => [formatHour(own), values.temperature[at]]));
  }

  it("is on the city's clock in winter and in summer alike", async () => {
    const { env } = await serveOpenMeteo('Europe/Berlin');
    const byHour = await weatherAt({ lat: 52.5, lon: 13.4 }, ['2024-01-01', '2024-08-01'].map(parseDay), env);
    const hours = ['2024-01-01 00:00', '2024-01-15 12:00', '2024-07-15 12:00', '2024-07-31 23:00'];
    expect(hours.map((hour) => byHour.get(hour))).toEqual([23, 11, 10, 21]);
  });

  it.each([
    ['Pacific/Kiritimati', { lat: 1.9, lon: -157.4 }],
    ['Pacific/Honolulu', { lat: 21.3, lon: -157.9 }],
  ])('reaches the present hour in %s, from the forecast endpoint, and no further', async (zone, point) => {
    const now = DateTime.now().setZone(zone);
    const today = parseDay(now.toISODate());
    const byHour = await weatherAt(point, [today - 10, today + 3], (await serveOpenMeteo(zone)).env);
    const at = (hours) => byHour.get(now.plus({ hours }).toFormat('yyyy-MM-dd HH:00'));
    const { hour } = now.toUTC();
    expect([at(-9 * 24), at(-48), at(0), at(2)]).toEqual([hour, hour + 0.5, hour + 0.5, undefined]);
  });
});
