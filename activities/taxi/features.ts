import { mean } from 'headrace/ml';
import { calendar, formatDay, type Ref, type Span, step } from 'headrace/pipeline';
import { type Recipe, type Task, trialTasks } from './models/tasks.ts';
import { runParams } from './params.ts';
import type { Params } from './pipeline.ts';
import { slotVenues, VENUES } from './sources/venues.ts';
import { ELEMENTS, WEATHER, type Weather, weatherOn } from './sources/weather-days.ts';
import { ZONES, type Zones } from './sources/zone-shapes.ts';
import { describeAssumptions, isInNewYork, NEW_YORK } from './table/assumptions.ts';
import { busyDistricts, describeDistrict } from './table/districts.ts';
import { joinCounts } from './table/join.ts';
import type { Inputs } from './table/refresh.ts';
import { describeDistricts } from './table/silences.ts';
import { type Split, splitHours } from './table/split.ts';
import { openTable, partitionRefs, type StoredTable, storeTable } from './table/stored.ts';
import { surveyFiles } from './table/survey.ts';
import type { Layout } from './table/table.ts';

export interface FeaturesInput
  extends Inputs,
    Pick<Params, 'testFrom' | 'minPickups' | 'horizon' | 'timeZone' | 'country' | 'weatherIsForecast'> {
  zones?: Ref<Zones>;
  recipe: Recipe;
  simulated?: boolean;
}

export interface Features {
  table: Ref<StoredTable>;
  partitions: Ref[];
  split: Split;
  /** Every model and setting to try on the validation hours. */
  tasks: Task[];
  /** The warning of a time zone or holidays that had to be assumed. */
  assumed?: string;
}

/** Models are compared, and intervals calibrated, on at most this many district-hours. */
const MOST_VALIDATION_ROWS = 500_000;

/** Joins counts, holidays, weather and events into a table in partitions of districts, and splits it by time. */
export const features = step(
  { pool: 'cpu' },
  async (input: FeaturesInput, { artifacts, countRows, warn }): Promise<Features> => {
    const { horizon, country = NEW_YORK.country, minPickups } = input;
    const survey = await surveyFiles(input.cleaned, artifacts);
    const { placing } = survey;
    const hasDropoffs = survey.dropoffSpans.length > 0;
    countRows(survey.rows);
    warn(...survey.warnings);
    const split = splitHours(survey.spans, horizon, input.testFrom);
    const start = survey.spans[0].from;
    const training: Span = { from: start, to: start + split.test.trainTo };

    const zones = input.zones && (await artifacts.load(ZONES, input.zones));
    const weather = input.weather && (await artifacts.load(WEATHER, input.weather));
    const venues = input.events ? await artifacts.load(VENUES, input.events) : [];
    const ids = await busyDistricts(survey, { testFrom: start + split.test.scored.from, minPickups }, artifacts);
    const districts = ids
      .map((id) => describeDistrict(id, placing, zones))
      .map((district) => ({ ...district, venues: slotVenues(district.centre, venues, training) }));
    const means = weather ? weatherMeans(weather, training) : [];
    const layout: Layout = { placing, districts, horizon, country, hasDropoffs, minPickups };
    if (means.some(Number.isFinite)) layout.weather = { isForecast: input.weatherIsForecast, means };

    const period = `${formatDay(calendar.dayOf(training.from))} to ${formatDay(calendar.dayOf(training.to - 1))}`;
    const usedVenues = new Set(districts.flatMap((district) => district.venues.flat()));
    const assumed = input.simulated || isInNewYork(districts, input.cleaned) ? undefined : describeAssumptions(input);
    if (assumed) warn(assumed);
    if (weather && !layout.weather) warn(`The weather is not used: it has no day in the training period, ${period}.`);
    if (input.events && usedVenues.size === 0) warn(`The events are not used: none is near a district from ${period}.`);
    if (zones && !districts.some(({ centre }) => centre)) warn('No modelled district is among the ids in --zones.');

    const joined = {
      ...(await joinCounts(survey, layout, artifacts)),
      weather: layout.weather && weather,
      venues: venues.filter(({ name }) => usedVenues.has(name)),
    };
    const ref = await storeTable(joined, artifacts);
    const table = await openTable(ref, artifacts);
    warn(...(await describeDistricts(table)), ...describeIdleSettings(input.recipe));
    const validation = { ...split.validation, mostScored: Math.ceil(MOST_VALIDATION_ROWS / districts.length) };
    const tasks = trialTasks(ref, table, validation, input.recipe);
    return { table: ref, partitions: partitionRefs(table), split: { ...split, validation }, tasks, assumed };
  },
);

function weatherMeans(weather: Weather, { from, to }: Span): number[] {
  const days = Array.from(
    { length: calendar.dayOf(to) - calendar.dayOf(from) },
    (_, index) => calendar.dayOf(from) + index,
  );
  return ELEMENTS.map((_, element) => mean(days.map((day) => weatherOn(weather, day, element))));
}

const SETTINGS = { forest: ['trees', 'depth'], boosting: ['rounds', 'leaves', 'loss'] } as const;

/** Scripts keep such flags while they vary --models, and no result is wrong for it, so this is no error. */
function describeIdleSettings(recipe: Recipe): string[] {
  const defaults = runParams.parse({});
  return (['forest', 'boosting'] as const).flatMap((model) => {
    const changed = SETTINGS[model].filter((key) => `${recipe[key]}` !== `${defaults[key]}`).map((key) => `--${key}`);
    return changed.length === 0 || recipe.models.includes(model)
      ? []
      : [`Without ${model} in --models, these change nothing: ${changed.join(', ')}.`];
  });
}
