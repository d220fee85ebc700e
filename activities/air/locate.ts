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
import { type AirParams, OPEN_METEO } from './params.ts';
import type { RecentInput } from './recent.ts';
import { archiveDay } from './sources/openaq.ts';
import { simulateCity } from './sources/sample.ts';

const SAMPLE_DAYS = 400;
/** A sample starts on a multiple of this, so that the next day's is this one and a day more. */
const SAMPLE_STRIDE = 100;
const MOST_LOCATION_DAYS = 5000;
const DAYS_A_STEP = 32;

type Range = Pick<AirParams, 'from' | 'to'>;

export interface LocateInput extends Range, Pick<AirParams, 'pm25' | 'images' | 'locationIds' | 'until'> {
  /** A prediction has its model's. */
  view: { flags: ViewFlags } | { known: View };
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
export const locate = step(import.meta.url, async (input: LocateInput, { artifacts }): Promise<Located> => {
  const { pm25, images, locationIds, from, until, to = until && formatDay(parseDay(until) - 1) } = input;
  const view = 'known' in input.view ? input.view.known : viewOf(input.view.flags, images.length > 0);
  if (locationIds.length > 0 && !(from && to)) throw new InputError('--location-ids needs --from and --to.');
  if (from && to && from > to) throw new InputError(`--from ${from} is after --to ${to}.`);
  const days = from && to ? parseDay(to) + 1 - parseDay(from) : 0;
  if (locationIds.length * days > MOST_LOCATION_DAYS)
    throw new InputError(
      `That is over ${MOST_LOCATION_DAYS} of OpenAQ's daily files. Copy them with an S3 client, and give the folder to --pm25.`,
    );
  const firstDay = parseDay(from ?? '');
  const archive = locationIds.flatMap((id) => Array.from({ length: days }, (_, at) => archiveDay(id, firstDay + at)));
  const recent = locationIds.map((location) => ({ location, days: [firstDay, firstDay + days] as Span }));
  if (pm25.length + archive.length > 0 || input.otherwise === 'nothing')
    return { pm25, archive, recent, images, view, simulated: false };
  if (images.length > 0 || view.point)
    throw new InputError('Images and places go with readings. Add --pm25 or --location-ids.');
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

export interface ScheduleInput extends Range, Pick<AirParams, 'weather' | 'timeZone'> {
  /** Those that have readings. */
  days: Span;
  view: View;
}

export interface Scheduled {
  weather: (FileRef | Downloadable)[];
  openMeteo?: WeatherRequest;
  parts: Span[];
}

/** Names the weather files, and cuts the days whose images are to be downloaded into parts that stay the same as more come. */
export const schedule = step(
  import.meta.url,
  async ({ days, from, to, view, ...input }: ScheduleInput): Promise<Scheduled> => {
    const [first, end] = [
      Math.max(days[0], from ? parseDay(from) : days[0]),
      Math.min(days[1], to ? parseDay(to) + 1 : days[1]),
    ];
    const weather = input.weather.filter((source) => source !== OPEN_METEO);
    let openMeteo: WeatherRequest | undefined;
    if (input.weather.includes(OPEN_METEO)) {
      if (!view.point) throw new InputError(`--weather ${OPEN_METEO} needs a place: train with --lat and --lon.`);
      openMeteo = { point: view.point, days: [first, end], timeZone: input.timeZone };
    }
    const parts: Span[] = [];
    for (let day = first; view.layer && day < end; day = parts[parts.length - 1][1])
      parts.push([day, Math.min(end, (Math.floor(day / DAYS_A_STEP) + 1) * DAYS_A_STEP)]);
    return { weather, openMeteo, parts };
  },
);
