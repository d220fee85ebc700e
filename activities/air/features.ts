import { mean } from 'headrace/ml';
import { type Artifacts, InputError, type Ref, round4, step } from 'headrace/pipeline';
import { quote } from 'headrace/read';
import { describeDropped } from 'headrace/report';
import type { Cropped } from './crop.ts';
import { PICTURES, type Picture } from './images/picture.ts';
import {
  dayMean,
  HOURLY,
  type Hourly,
  type Variable,
  WEATHER,
  WEATHER_ROWS,
  type WeatherRows,
} from './sources/series.ts';
import { levelColumns, pastOf, weatherColumns } from './table/columns.ts';
import { DAYS, type Day } from './table/days.ts';

/** The morning and the early afternoon satellites have passed by then. Before it, the image is the day before's. */
const IMAGE_HOUR = 14;

export interface Sources {
  hourly: Ref<Hourly>;
  weather: Ref<WeatherRows[]>[];
  images: Cropped[];
  cutoffHour: number;
}

export interface FeaturesInput extends Sources {
  /** A stored model's weather variables. Training leaves it out, and takes all that the weather has. */
  variables?: Variable[];
}

export interface Features {
  days: Ref<Day[]>;
  variables: Variable[];
}

/** Joins readings, weather and images into a row for every day that is whole at its cutoff. */
export const features = step(
  { pool: 'cpu' },
  async (input: FeaturesInput, { artifacts, addDetails, warn }): Promise<Features> => {
    const { cutoffHour } = input;
    const { first, pm25 } = await artifacts.load(HOURLY, input.hourly);
    const weather = alignWeather(
      (await Promise.all(input.weather.map((ref) => artifacts.load(WEATHER_ROWS, ref)))).flat(),
      first,
      pm25.length,
    );
    const variables = input.variables ?? WEATHER.filter((variable) => weather[variable].some(Number.isFinite));
    const pictures = await loadPictures(input.images, artifacts);
    const days: Day[] = [];
    /** The number of days, by what became of their image. */
    const images: Record<string, number> = {};
    for (let midnight = 0; midnight < pm25.length; midnight += 24) {
      const [day, cutoff] = [(first + midnight) / 24, midnight + cutoffHour];
      const today = round4(dayMean(pm25, cutoff));
      if (!(today > 0)) continue;
      const { fault, pixels } = pictures.get(cutoffHour >= IMAGE_HOUR ? day : day - 1) ?? { fault: 'missing' };
      if (input.images.length > 0) images[fault ?? 'kept'] = (images[fault ?? 'kept'] ?? 0) + 1;
      const pasts = variables.map((variable) => pastOf(weather[variable], cutoff));
      days.push({
        target: day + 1,
        today,
        lastHour: pastOf(pm25, cutoff)(24, 0).findLast((value) => value >= 0) ?? today,
        actual: round4(dayMean(pm25, midnight + 48)) || Number.NaN,
        columns: [
          ...levelColumns(pastOf(pm25, cutoff), day),
          ...variables.flatMap((variable, at) => weatherColumns(variable, pasts[at])),
        ],
        hasWeather: pasts.some((past) => Number.isFinite(mean(past(24, 0)))),
        pixels: fault ? undefined : pixels,
      });
    }

    const undated = input.images
      .flatMap((part) => part.undated)
      .slice(0, 3)
      .map(quote);
    if (undated.length > 0 && pictures.size === 0)
      throw new InputError(`--images: no file has a date such as 2023-01-31 in its name: ${undated.join(', ')}.`);
    const failure = input.images.find((part) => part.failure)?.failure;
    if (failure) warn(`An image could not be had: ${failure}`);
    if (undated.length > 0) warn(`Images with no date in their names are left out, such as ${undated.join(', ')}.`);
    if (input.weather.length > 0 && variables.length === 0)
      warn('The weather covers no day of the readings, and is left out.');
    if (!input.variables) {
      const { kept: _, ...lost } = images;
      warn(...describeDropped('Images', lost));
      addDetails({ weather: variables, images });
    }
    return { days: await artifacts.save(DAYS, days), variables };
  },
);

/** Loads the images by day. If a day has several, it takes the first that is usable. */
export async function loadPictures(
  parts: Pick<Cropped, 'pictures'>[],
  artifacts: Artifacts,
): Promise<Map<number, Picture>> {
  const pictures = new Map<number, Picture>();
  for (const part of parts) {
    for (const picture of await artifacts.load(PICTURES, part.pictures)) {
      const known = pictures.get(picture.day);
      if (!known || (known.fault && !picture.fault)) pictures.set(picture.day, picture);
    }
  }
  return pictures;
}

/** Each variable's mean by hour, over all tables. */
function alignWeather(tables: WeatherRows[], first: number, hours: number): Record<Variable, Float32Array> {
  const aligned = WEATHER.map((variable) => {
    const [totals, counts] = [new Float64Array(hours), new Float64Array(hours)];
    for (const { hour, values } of tables) {
      for (const [row, value] of values[variable]?.entries() ?? []) {
        if (!Number.isFinite(value) || hour[row] < first || hour[row] >= first + hours) continue;
        totals[hour[row] - first] += value;
        counts[hour[row] - first]++;
      }
    }
    return [variable, Float32Array.from(totals, (total, at) => total / counts[at])];
  });
  return Object.fromEntries(aligned);
}
