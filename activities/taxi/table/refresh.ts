import { type Artifacts, formatHour, InputError, type Ref, type Span } from 'headrace/pipeline';
import { idKey } from 'headrace/read';
import type { Cleaned } from '../clean.ts';
import { VENUES, type Venue } from '../sources/venues.ts';
import { ELEMENTS, WEATHER, type Weather, weatherOn } from '../sources/weather-days.ts';
import { WEEK_HOURS } from '../week.ts';
import { holidaysFor, joinCounts } from './join.ts';
import { FEWEST_DUE } from './silences.ts';
import { checkSpan, describeGaps, type Survey, surveyFiles } from './survey.ts';
import { allDistricts, type Flow, latestLike, type Outline, type Series, type Table, unknownCounts } from './table.ts';

export interface Inputs {
  cleaned: Cleaned[];
  weather?: Ref<Weather>;
  events?: Ref<Venue[]>;
}

/**
 * A model's own table with newer inputs laid over it. It ends where the newer counts end, so that nothing after them
 * is used even where the model has seen it.
 */
export async function refreshTable(
  history: Table,
  inputs: Inputs,
  artifacts: Artifacts,
): Promise<{ table: Table } & Pick<Survey, 'rows' | 'warnings'>> {
  const weather = inputs.weather
    ? overlayWeather(history.weather, await artifacts.load(WEATHER, inputs.weather))
    : history.weather;
  const venues = inputs.events
    ? overlayVenues(history.venues, await artifacts.load(VENUES, inputs.events))
    : history.venues;
  if (inputs.cleaned.length === 0)
    return { table: { ...history, weather, venues }, rows: { read: 0, kept: 0, dropped: {} }, warnings: [] };

  const { layout } = history;
  const survey = await surveyFiles(inputs.cleaned, artifacts);
  const newer = await joinCounts(survey, layout, artifacts);
  if (survey.placing !== layout.placing || !(await hasPickups(newer))) {
    throw new InputError(
      `${inputs.cleaned[0].name} has no pickups in the model's districts, such as ${layout.districts[0].id}.`,
    );
  }
  const span = { from: Math.min(history.start, newer.start), to: newer.start + newer.hours };
  const layers = [history, layout.placing === 'zone' ? withAbsentUnknown(newer, history, survey) : newer];
  const table = { ...(await overlay(layers, span)), weather, venues, newcomers: newer.newcomers };
  const gaps = describeGaps([{ from: history.start, to: history.start + history.hours }, survey.spans[0]]);
  return { table, rows: survey.rows, warnings: [...survey.warnings, ...gaps] };
}

/** The same table, cut at an hour or run on to it with hours that are unknown. */
export async function endingAt(table: Table, end: number): Promise<Table> {
  const { start } = table;
  if (end <= start) throw new InputError(`--until: the model's data starts later, at ${formatHour(start)}.`);
  return { ...table, ...(await overlay([table], { from: start, to: end })) };
}

type Layer = Omit<Table, 'weather' | 'venues'>;

async function hasPickups(layer: Layer): Promise<boolean> {
  for await (const { pickups } of layer.read(allDistricts(layer)))
    if (pickups.own.some((trips) => trips > 0)) return true;
  return false;
}

/** A zone with no row at all in the newer data, where its history makes many due, was left out of the export. */
function withAbsentUnknown(newer: Layer, history: Table, { spellings }: Survey): Layer {
  const present = new Set([...spellings.keys()].map(idKey));
  async function wasDue({ district, pickups }: Series): Promise<boolean> {
    const past: Series = (await history.read({ from: district, to: district + 1 }).next()).value;
    const dueAt = (hour: number): number => latestLike(past.pickups.own, newer.start + hour - history.start) ?? 0;
    const firstWeek = pickups.own.subarray(0, WEEK_HOURS);
    return firstWeek.reduce((total, trips, hour) => total + (trips === 0 ? dueAt(hour) : 0), 0) >= FEWEST_DUE;
  }
  async function* read(districts: Span): AsyncGenerator<Series> {
    for await (const series of newer.read(districts)) {
      const isAbsent = !present.has(idKey(newer.layout.districts[series.district].id)) && (await wasDue(series));
      yield isAbsent ? { ...series, pickups: { ...series.pickups, own: unknownCounts(newer.hours) } } : series;
    }
  }
  return { ...newer, read };
}

/** The layers' counts in the hours of a span, which starts no later than they do. Each hour has the last that is known. */
async function overlay(layers: Layer[], span: Span): Promise<Layer> {
  checkSpan(span);
  const [{ layout }] = layers;
  const hours = span.to - span.from;
  function merge(series: (Float32Array | undefined)[]): Float32Array | undefined {
    if (!series[0]) return undefined;
    const merged = unknownCounts(hours);
    for (const [at, counts] of series.entries())
      if (counts) paste(counts, merged.subarray(layers[at].start - span.from));
    return merged;
  }
  const mergeFlows = (flows: (Flow | undefined)[]): Flow | undefined =>
    flows[0] && {
      own: merge(flows.map((flow) => flow?.own)) as Float32Array,
      neighbours: merge(flows.map((flow) => flow?.neighbours)),
    };
  async function* read(districts: Span): AsyncGenerator<Series> {
    const readers = layers.map((layer) => layer.read(districts));
    for (let district = districts.from; district < districts.to; district++) {
      const series: Series[] = await Promise.all(readers.map(async (reader) => (await reader.next()).value));
      const pickups = mergeFlows(series.map((own) => own.pickups)) as Flow;
      yield { district, pickups, dropoffs: mergeFlows(series.map((own) => own.dropoffs)) };
    }
  }
  const city: Outline['city'] = {
    pickups: merge(layers.map((layer) => layer.city.pickups)) as Float32Array,
    dropoffs: merge(layers.map((layer) => layer.city.dropoffs)),
  };
  return { layout, start: span.from, hours, city, holidays: await holidaysFor(layout, span), read };
}

function paste(source: Float32Array, target: Float32Array): void {
  const end = Math.min(source.length, target.length);
  for (let hour = 0; hour < end; hour++) if (!Number.isNaN(source[hour])) target[hour] = source[hour];
}

function overlayWeather(older: Weather | undefined, newer: Weather): Weather {
  if (!older) return newer;
  const firstDay = Math.min(older.firstDay, newer.firstDay);
  const end = Math.max(...[older, newer].map((layer) => layer.firstDay + layer.values.length / ELEMENTS.length));
  const values = Float32Array.from({ length: (end - firstDay) * ELEMENTS.length }, (_, at) => {
    const [day, element] = [firstDay + Math.floor(at / ELEMENTS.length), at % ELEMENTS.length];
    const value = weatherOn(newer, day, element);
    return Number.isNaN(value) ? weatherOn(older, day, element) : value;
  });
  return { firstDay, values };
}

/** A newer listing replaces a venue's events from its own first one on. */
function overlayVenues(older: Venue[], newer: Venue[]): Venue[] {
  const listings = new Map(newer.map(({ name, hours }) => [name, hours]));
  return older.map((venue) => {
    const hours = listings.get(venue.name);
    return hours
      ? { ...venue, hours: Int32Array.from([...venue.hours.filter((hour) => hour < hours[0]), ...hours]) }
      : venue;
  });
}
