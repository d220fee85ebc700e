import {
  type Downloadable,
  type FileRef,
  formatDay,
  InputError,
  parseDay,
  type Source,
  type Span,
  saveSample,
  step,
} from 'headrace/pipeline';
import { type View, type ViewFlags, viewOf } from './images/view.ts';
import type { WeatherRequest } from './open-meteo.ts';
import { OPEN_METEO } from './params.ts';
import type { Params } from './pipeline.ts';
import type { RecentInput } from './recent.ts';
import { archiveDay } from './sources/openaq.ts';
import { simulateCity } from './sources/sample.ts';

const SAMPLE_DAYS = 400;
/** A sample starts on a multiple of this, so that the next day's is this one and a day more. */
const SAMPLE_STRIDE = 100;
const MOST_LOCATION_DAYS = 5000;
const DAYS_A_STEP = 32;
/** A forecast needs the weather and the images of so many days before its own. */
const LOOK_BACK = { weather: 9, images: 2 };

type Range = Pick<Params, 'from' | 'to'>;

export interface LocateInput extends Range, Pick<Params, 'pm25' | 'images' | 'locationIds' | 'until'> {
  /** Training makes the view from flags. A prediction takes its model's, with the bounds of any newer images. */
  view: { flags: ViewFlags } | { known: View; bounds?: number[] };
  /** What to do when no readings are named. */
  otherwise: 'simulate' | 'nothing';
}

export interface Located {
  pm25: Source[];
  /** The OpenAQ archive's files. */
  archive: Downloadable[];
  /** The locations whose last days the archive may lack. */
  recent?: Pick<RecentInput, 'location' | 'days'>[];
  images: Source[];
  view: View;
  simulated: boolean;
}

/** Names the readings and images of a run: the user's own, OpenAQ's, or the simulated city's. */
export const locate = step({ pool: 'cpu' }, async (input: LocateInput, { artifacts, warn }): Promise<Located> => {
  const { pm25, images, locationIds, from, until, to = until && formatDay(parseDay(until) - 1) } = input;
  const view =
    'known' in input.view
      ? { ...input.view.known, bounds: (input.view.bounds as View['bounds']) ?? input.view.known.bounds }
      : viewOf(input.view.flags, images.length > 0);
  if (locationIds.length > 0 && !(from && to)) throw new InputError('--location-ids needs --from and --to.');
  if (from && to && from > to) throw new InputError(`--from ${from} is after --to ${to}.`);
  const days = from && to ? parseDay(to) + 1 - parseDay(from) : 0;
  if (locationIds.length * days > MOST_LOCATION_DAYS)
    throw new InputError(
      `That is over ${MOST_LOCATION_DAYS} of OpenAQ's daily files. Copy them with an S3 client, and give the folder to --pm25.`,
    );
  const firstDay = parseDay(from ?? '');
  const archive = locationIds.flatMap((id) => Array.from({ length: days }, (_, at) => archiveDay(id, firstDay + at)));
  const recent = locationIds.map((location) => ({ location, days: { from: firstDay, to: firstDay + days } }));
  if (pm25.length + archive.length > 0 || input.otherwise === 'nothing')
    return { pm25, archive, recent, images, view, simulated: false };
  if (images.length > 0 || view.point)
    throw new InputError('Images and places go with readings. Add --pm25 or --location-ids.');
  if ('flags' in input.view) warn('No readings were given, so this run is on a simulated city.');
  const end = parseDay(until ?? '2025-01-01');
  const first = SAMPLE_STRIDE * Math.ceil((end - SAMPLE_DAYS) / SAMPLE_STRIDE);
  const sample = await simulateCity(end - first, 0.5, first);
  return {
    pm25: await saveSample(sample.pm25, artifacts),
    archive,
    images: await saveSample(sample.images, artifacts),
    view,
    simulated: true,
  };
});

interface ScheduleInput extends Range, Pick<Params, 'weather' | 'timeZone'> {
  /** The days that have readings, and the last of them that is whole. */
  days: Span;
  lastDay: number;
  view: View;
  /** Set for a prediction, which needs only the days before its own. */
  forecast?: { date?: string };
}

export interface Scheduled {
  weather: (FileRef | Downloadable)[];
  openMeteo?: WeatherRequest;
  /** The days whose images are to be downloaded, a step's worth each. */
  parts: Span[];
  /** The day to forecast. Default: the one after the last whole day. */
  target: number;
}

/** Settles the days whose weather and images a run needs, and names the weather files. */
export const schedule = step({ pool: 'io' }, ({ view, forecast, ...input }: ScheduleInput): Scheduled => {
  const target = forecast?.date ? parseDay(forecast.date) : input.lastDay + 1;
  const days = forecast ? { from: target - LOOK_BACK.weather, to: target } : withinRange(input.days, input);
  let openMeteo: WeatherRequest | undefined;
  if (input.weather.includes(OPEN_METEO)) {
    if (!view.point) throw new InputError(`--weather ${OPEN_METEO} needs a place: train with --lat and --lon.`);
    openMeteo = { point: view.point, days, timeZone: input.timeZone };
  }
  const parts = forecast ? [{ from: target - LOOK_BACK.images, to: target }] : inParts(days);
  return {
    weather: input.weather.filter((source) => source !== OPEN_METEO),
    openMeteo,
    parts: view.layer ? parts : [],
    target,
  };
});

function withinRange(days: Span, { from, to }: Range): Span {
  return {
    from: from ? Math.max(days.from, parseDay(from)) : days.from,
    to: to ? Math.min(days.to, parseDay(to) + 1) : days.to,
  };
}

/** Cuts at fixed days, so that the earlier parts stay the same as more days come. */
function inParts({ from, to }: Span): Span[] {
  const parts: Span[] = [];
  for (let day = from; day < to; day = parts[parts.length - 1].to)
    parts.push({ from: day, to: Math.min(to, (Math.floor(day / DAYS_A_STEP) + 1) * DAYS_A_STEP) });
  return parts;
}
