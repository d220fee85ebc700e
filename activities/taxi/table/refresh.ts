import { type Artifacts, formatHour, InputError, type Ref, type Span } from 'headrace/pipeline';
import { idKey } from 'headrace/read';
import type { Cleaned } from '../clean.ts';
import { VENUES, type Venue } from '../sources/venues.ts';
import { ELEMENTS, WEATHER, type Weather, weatherOn } from '../sources/weather-days.ts';
import { WEEK_HOURS } from '../week.ts';
import { holidaysFor, joinCounts } from './join.ts';
import { FEWEST_DUE } from './silences.ts';
import { checkSpan, describeGaps, type Survey, surveyFiles } from './survey.ts';
import { emptyFlow, type Flow, latestLike, seriesOf, type Table } from './table.ts';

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
  if (survey.placing !== layout.placing || !newer.pickups.own.some((pickups) => pickups > 0)) {
    throw new InputError(
      `${inputs.cleaned[0].name} has no pickups in the model's districts, such as ${layout.districts[0].id}.`,
    );
  }
  if (layout.placing === 'zone') markAbsent(newer, history, new Set([...survey.spellings.keys()].map(idKey)));
  const start = Math.min(history.start, newer.start);
  const end = newer.start + newer.hours;
  checkSpan({ from: start, to: end });
  const overlay = (kind: 'pickups' | 'dropoffs'): Flow => {
    const flow = emptyFlow(layout.districts.length, end - start);
    for (const layer of [history, newer]) paste(layer[kind] as Flow, layer, flow, { from: start, to: end });
    return flow;
  };
  const table: Table = {
    ...{ layout, start, hours: end - start, weather, venues, newcomers: newer.newcomers },
    pickups: overlay('pickups'),
    dropoffs: layout.hasDropoffs ? overlay('dropoffs') : undefined,
    holidays: await holidaysFor(layout, { from: start, to: end }),
  };
  const gaps = describeGaps([{ from: history.start, to: history.start + history.hours }, survey.spans[0]]);
  return { table, rows: survey.rows, warnings: [...survey.warnings, ...gaps] };
}

/** A zone with no row at all in the newer data, where its history makes many due, was left out of the export. */
function markAbsent(newer: Pick<Table, 'start' | 'hours' | 'pickups'>, history: Table, present: Set<string>): void {
  for (const [district, { id }] of history.layout.districts.entries()) {
    const [own, past] = [seriesOf(newer, district), seriesOf(history, district)];
    if (present.has(idKey(id))) continue;
    const dueAt = (hour: number): number => latestLike(past, newer.start + hour - history.start) ?? 0;
    const due = own.subarray(0, WEEK_HOURS).reduce((total, trips, hour) => total + (trips === 0 ? dueAt(hour) : 0), 0);
    if (due >= FEWEST_DUE) own.fill(Number.NaN);
  }
}

/** The same table, cut at an hour or run on to it with hours that are unknown. */
export async function endingAt(table: Table, end: number): Promise<Table> {
  const { layout, start } = table;
  if (end <= start) throw new InputError(`--until: the model's data starts later, at ${formatHour(start)}.`);
  checkSpan({ from: start, to: end });
  const resized = (source: Flow): Flow => {
    const flow = emptyFlow(layout.districts.length, end - start);
    paste(source, table, flow, { from: start, to: end });
    return flow;
  };
  const flows = { pickups: resized(table.pickups), dropoffs: table.dropoffs && resized(table.dropoffs) };
  return { ...table, ...flows, hours: end - start, holidays: await holidaysFor(layout, { from: start, to: end }) };
}

function paste(source: Flow, { start, hours }: Pick<Table, 'start' | 'hours'>, target: Flow, { from, to }: Span): void {
  for (const series of ['own', 'neighbours', 'city'] as const) {
    for (const [at, value] of source[series].entries()) {
      const hour = start + (at % hours);
      if (hour < to && !Number.isNaN(value)) target[series][Math.floor(at / hours) * (to - from) + hour - from] = value;
    }
  }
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
