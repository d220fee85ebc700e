// Loopback copies of OpenAQ and Open-Meteo, with the lags, limits and refusals of the real ones. The data is simulated.
import { gzipSync } from 'node:zlib';
import { DateTime } from 'luxon';
import { serveHttp } from '../support/http-server.ts';

export const KEY = 'c0ffee-not-a-real-key';
const HOUR = 3_600_000;

const sendJson = (response, status, value, headers = {}) =>
  response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(value));

/** A level that swings over a few days, so that a model can beat no change. */
export const pm25At = (instant: number) => {
  const hour = instant / HOUR;
  return Math.round(10 * (60 + 35 * Math.sin(hour / 17) + 9 * Math.sin(hour * hour))) / 10;
};

/** The location 7, whose PM2.5 sensor gives a reading every `minutes`, stamped with its end. */
export async function serveOpenAq(zone: string, { minutes = 60, limit = 60, periodSeconds = 60 } = {}) {
  const local = (instant) => DateTime.fromMillis(instant, { zone }).toISO({ suppressMilliseconds: true });
  const instantsIn = (after: number, upTo: number) => {
    const [step, instants] = [minutes * 60_000, []];
    for (let at = step * (Math.floor(after / step) + 1); at <= Math.min(upTo, Date.now()); at += step)
      instants.push(at);
    return instants;
  };

  /** By date: a file to serve in the place of that day's. */
  const replaced = {};
  const archive = await serveHttp(({ url }, response) => {
    const [, date] =
      /^\/records\/csv.gz\/locationid=7\/year=\d+\/month=\d+\/location-7-(\d{8}).csv.gz$/.exec(url) ?? [];
    const [start, end] = [0, 1].map((days) => DateTime.fromISO(date, { zone }).plus({ days }).toMillis());
    if (!(end + 72 * HOUR <= Date.now())) return response.writeHead(404).end('<Error><Code>NoSuchKey</Code></Error>');
    const rows = instantsIn(start, end).flatMap((at) => [
      `7,71,"Old Town, roof-31","${local(at)}",40,116,"pm25","µg/m³",${pm25At(at)}`,
      `7,72,"Old Town, roof-31","${local(at)}",40,116,"o3","ppm",0.1`,
    ]);
    const header = 'location_id,sensors_id,location,datetime,lat,lon,parameter,units,value';
    response.end(gzipSync(replaced[date] ?? [header, ...rows].join('\n')));
  });

  const rate = { used: 0, resetAt: 0, refused: 0 };
  const api = await serveHttp((request, response) => {
    const key = request.headers['x-api-key'];
    if (key !== KEY) return sendJson(response, 401, { detail: `Invalid credentials: ${key}` });
    if (Date.now() >= rate.resetAt) Object.assign(rate, { used: 0, resetAt: Date.now() + 1000 * periodSeconds });
    const headers = {
      'x-ratelimit-remaining': Math.max(0, limit - ++rate.used),
      'x-ratelimit-reset': Math.round((rate.resetAt - Date.now()) / 1000),
    };
    if (rate.used > limit && ++rate.refused) return sendJson(response, 429, { detail: 'Too many requests' }, headers);

    const { pathname, searchParams } = new URL(request.url, 'http://api');
    const { datetime_from, datetime_to, limit: rows = '100', page = '1' } = Object.fromEntries(searchParams);
    if (rows > 1000) return sendJson(response, 422, { detail: [{ msg: 'Input should be at most 1000' }] }, headers);
    const answer = (results) => {
      const meta = { page: +page, limit: +rows, found: results.length >= rows ? `>${rows}` : results.length };
      sendJson(response, 200, { meta, results }, headers);
    };
    const sensors = [
      { id: 72, parameter: { name: 'o3', units: 'ppm' } },
      { id: 71, parameter: { name: 'pm25', units: 'µg/m³' } },
    ];
    if (pathname === '/v3/locations/7') return answer([{ id: 7, name: 'Old Town, roof', timezone: zone, sensors }]);
    if (pathname !== '/v3/sensors/71/measurements') return sendJson(response, 404, { detail: 'Not found' }, headers);
    const [after, upTo] = [datetime_from, datetime_to].map((time) => DateTime.fromISO(time, { zone }).toMillis());
    const stamp = (at) => ({ utc: new Date(at).toISOString(), local: local(at) });
    answer(
      instantsIn(after, upTo)
        .slice((page - 1) * rows, page * rows)
        .map((at) => ({
          value: pm25At(at),
          period: { label: 'raw', datetimeFrom: stamp(at - minutes * 60_000), datetimeTo: stamp(at) },
        })),
    );
  });
  return { archive, api, rate, replaced, env: { HEADRACE_OPENAQ_URL: archive.url, HEADRACE_OPENAQ_API_URL: api.url } };
}

/** Its temperature is the hour of the day in GMT, and 0.5 more where it comes from the forecast endpoint. */
export async function serveOpenMeteo(zone: string) {
  const { url, requests } = await serveHttp((request, response) => {
    const { pathname, searchParams } = new URL(request.url, 'http://api');
    const { start_date, end_date, timezone = 'GMT' } = Object.fromEntries(searchParams);
    const today = DateTime.utc().startOf('day');
    const isArchive = pathname === '/v1/archive';
    const [first, last] = isArchive
      ? ['1940-01-01', today.toISODate()]
      : [-93, 15].map((days) => today.plus({ days }).toISODate());
    const wrong = start_date < first ? 'start_date' : end_date > last || end_date < start_date ? 'end_date' : undefined;
    const reason = `Parameter '${wrong}' is out of allowed range from ${first} to ${last}`;
    if (wrong) return sendJson(response, 400, { error: true, reason });

    const named = timezone === 'auto' ? zone : timezone;
    const offset = DateTime.now().setZone(named).offset * 60_000;
    const walls = [];
    for (let at = Date.parse(start_date); at < Date.parse(end_date) + 24 * HOUR; at += HOUR) walls.push(at);
    const temperatureAt = (instant) =>
      isArchive && instant >= today.minus({ days: 5 }) ? null : new Date(instant).getUTCHours() + (isArchive ? 0 : 0.5);
    sendJson(response, 200, {
      utc_offset_seconds: offset / 1000,
      timezone: named,
      hourly_units: { time: 'iso8601', temperature_2m: '°C' },
      hourly: {
        time: walls.map((wall) => new Date(wall).toISOString().slice(0, 16)),
        temperature_2m: walls.map((wall) => temperatureAt(wall - offset)),
      },
    });
  });
  return { requests, env: { HEADRACE_OPENMETEO_URL: url } };
}
