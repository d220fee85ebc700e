// OpenAQ's two services: the archive, which needs no key but lags, and the API, which has the last days.

import {
  calendar,
  formatDay,
  InputError,
  type ServiceFile,
  type Span,
  type StepContext,
  services,
  z,
} from 'headrace/pipeline';

const KEY_VARIABLE = 'OPENAQ_API_KEY';
export const NO_KEY =
  `${KEY_VARIABLE} is not set. OpenAQ's archive is written 72 hours late, so the last days come from its API, which takes a key. ` +
  'Get one for free at https://explore.openaq.org/register, and set it for the workers too.';

const API = { service: 'openaq_api', baseUrl: 'https://api.openaq.org' };
/** The most that the API gives at once. */
const PAGE_ROWS = 1000;
/** More than a month of a reading every half minute. */
const MOST_PAGES = 100;

/** One file a day, with the readings after its midnight up to the next. A day with no readings has none. */
export function archiveDay(location: number, day: number): ServiceFile & { name: string } {
  const [year, month, date] = formatDay(day).split('-');
  const name = `location-${location}-${year}${month}${date}.csv.gz`;
  return {
    service: 'openaq',
    baseUrl: 'https://openaq-data-archive.s3.amazonaws.com',
    path: `records/csv.gz/locationid=${location}/year=${year}/month=${month}/${name}`,
    name,
    optional: true,
  };
}

/** It is read where it is used, and is in no settings or parameters, which reach histories and records. */
export function apiKey(): string | undefined {
  const key = process.env[KEY_VARIABLE]?.trim();
  // `fetch` would quote such a value in its own error.
  if (key && !/^[!-~]+$/.test(key)) throw new InputError(`${KEY_VARIABLE} holds characters that no key has.`);
  return key || undefined;
}

const locations = z.object({
  results: z.array(
    z.object({
      name: z.string().nullish(),
      timezone: z.string(),
      sensors: z.array(z.object({ id: z.int(), parameter: z.object({ name: z.string(), units: z.string() }) })),
    }),
  ),
});

const measurements = z.object({
  meta: z.object({ limit: z.int().min(1) }),
  results: z.array(
    z.object({ value: z.number().nullish(), period: z.object({ datetimeTo: z.object({ local: z.string() }) }) }),
  ),
});

export interface Measurement {
  sensor: number;
  /** The end of the time that it covers, with the location's offset. */
  time: string;
  units: string;
  value?: number | null;
}

/** A location's name, and the PM2.5 readings that the archive will hold for these days. */
export async function askForReadings(
  location: number,
  days: Span,
  context: StepContext,
): Promise<{ name: string; readings: Measurement[] }> {
  const key = apiKey();
  if (!key) throw new InputError(NO_KEY);
  const ask = <T>(path: string, schema: z.ZodType<T>): Promise<T> =>
    services.askApi({ ...API, path: `v3/${path}` }, schema, context, { 'x-api-key': key }).catch((error: Error) => {
      const isOfKey = error instanceof InputError && / answered 40[13]/.test(error.message);
      throw isOfKey ? new InputError(`${error.message} Check ${KEY_VARIABLE}.`) : error;
    });
  const [found] = (await ask(`locations/${location}`, locations)).results;
  if (!found) throw new InputError(`--location-ids: OpenAQ has no location ${location}.`);
  const [from, to] = [days.from, days.to].map((day) =>
    new Date(calendar.instantIn(found.timezone, day * 24 * calendar.HOUR_MS)).toISOString(),
  );

  const readings: Measurement[] = [];
  for (const { id, parameter } of found.sensors.filter(({ parameter }) => parameter.name === 'pm25')) {
    for (let page = 1; ; page++) {
      if (page > MOST_PAGES) throw new InputError(`OpenAQ gives over ${MOST_PAGES} pages of readings of sensor ${id}.`);
      const query = new URLSearchParams({
        datetime_from: from,
        datetime_to: to,
        limit: String(PAGE_ROWS),
        page: String(page),
      });
      const { meta, results } = await ask(`sensors/${id}/measurements?${query}`, measurements);
      for (const { value, period } of results)
        readings.push({ sensor: id, time: period.datetimeTo.local, units: parameter.units, value });
      // `meta.found` cannot say where they end, as it may be a text such as ">1000".
      if (results.length < meta.limit) break;
    }
  }
  return { name: found.name ?? '', readings };
}
