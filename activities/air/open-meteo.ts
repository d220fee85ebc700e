import lookUpZone from '@photostructure/tz-lookup';
import {
  calendar,
  type FileRef,
  formatDay,
  type Point,
  parseDay,
  type Span,
  type StepContext,
  saveText,
  services,
  step,
  z,
} from 'headrace/pipeline';

const VARIABLES =
  'temperature_2m,dew_point_2m,relative_humidity_2m,pressure_msl,wind_speed_10m,wind_direction_10m,precipitation';
/** One configured mirror replaces both hosts, since a self-hosted server has both endpoints. */
const HOSTS = { archive: 'https://archive-api.open-meteo.com', forecast: 'https://api.open-meteo.com' };
/** The forecast endpoint refuses a start some three months back, and its models may keep less than that. */
const FORECAST_DAYS_BACK = 60;

const answerSchema = z.object({
  hourly_units: z.record(z.string(), z.string()).default({}),
  hourly: z.object({ time: z.array(z.string()) }).catchall(z.array(z.number().nullable())),
});

/** The hours that have values, by their time in GMT, such as `2024-01-31T18:00`. */
interface Hours {
  units: Record<string, string>;
  values: Map<string, Record<string, number>>;
}

export interface WeatherRequest {
  point: Point;
  /** The days to download, on the city's clock. */
  days: Span;
  /** Default: the time zone at `point`. */
  timeZone?: string;
  /** Whether to do without the forecast endpoint. */
  archiveOnly?: boolean;
}

/**
 * Downloads a place's hourly weather, as one Open-Meteo answer in GMT that names the city's zone. The archive is some
 * days behind, so the hours after its last come from the forecast endpoint. Hours still to come are left out.
 */
export const openMeteo = step(
  { pool: 'io', cache: false },
  async ({ point, days, timeZone, archiveOnly }: WeatherRequest, context): Promise<FileRef[]> => {
    const today = calendar.todayInUtc();
    // A city's days reach into the GMT days on either side.
    const [first, last] = [days.from - 1, Math.min(days.to, today)];
    // The archive refuses a day after its own today, and this machine's clock may be ahead of it.
    const archive = await askFor('archive', point, first, Math.min(last, today - 1), context);
    const lastWhole = [...archive.values].findLast(([time, hour]) => time.endsWith('T23:00') && isWhole(hour, archive));
    const lacking = Math.max(lastWhole ? parseDay(lastWhole[0]) + 1 : first, today - FORECAST_DAYS_BACK);
    const recent = archiveOnly ? undefined : await askFor('forecast', point, lacking, last, context);

    const now = new Date().toISOString();
    const time = [...new Set([...archive.values.keys(), ...(recent?.values.keys() ?? [])])]
      .filter((hour) => hour < now)
      .sort();
    if (time.length === 0) {
      context.warn('Open-Meteo has no weather for these days.');
      return [];
    }
    const names = VARIABLES.split(',');
    const seriesOf = (name: string): (number | null)[] =>
      time.map((hour) => archive.values.get(hour)?.[name] ?? recent?.values.get(hour)?.[name] ?? null);
    const answer = {
      utc_offset_seconds: 0,
      timezone: timeZone ?? lookUpZone(point.lat, point.lon),
      hourly_units: { ...recent?.units, ...archive.units },
      hourly: { time, ...Object.fromEntries(names.map((name) => [name, seriesOf(name)])) },
    };
    return [await saveText('open-meteo.json', [JSON.stringify(answer)], context)];
  },
);

/** Whether an hour has as many variables as the first has. Some reach the archive later than others. */
function isWhole(hour: Record<string, number>, { values }: Hours): boolean {
  const [first] = values.values();
  return Object.keys(hour).length >= Object.keys(first).length;
}

/** Asks one endpoint for the days from `first` to `last`, both included. */
async function askFor(
  endpoint: keyof typeof HOSTS,
  { lat, lon }: Point,
  first: number,
  last: number,
  context: StepContext,
): Promise<Hours> {
  if (first > last) return { units: {}, values: new Map() };
  const query = new URLSearchParams({
    latitude: String(lat),
    longitude: String(lon),
    start_date: formatDay(first),
    end_date: formatDay(last),
    hourly: VARIABLES,
    timezone: 'GMT',
  });
  const file = { service: 'openmeteo', baseUrl: HOSTS[endpoint], path: `v1/${endpoint}?${query}` };
  const { hourly, hourly_units: units } = await services.askApi(file, answerSchema, context);
  const { time, ...series } = hourly;
  const values: Hours['values'] = new Map();
  for (const [row, hour] of time.entries()) {
    const known = Object.entries(series).flatMap(([name, cells]) => (cells[row] == null ? [] : [[name, cells[row]]]));
    if (known.length > 0) values.set(hour, Object.fromEntries(known));
  }
  return { units, values };
}
