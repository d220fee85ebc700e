import { lowerBound } from 'headrace/ml';
import { type Artifacts, calendar, InputError, type Span } from 'headrace/pipeline';
import { groupSpellings } from 'headrace/read';
import { count } from 'headrace/report';
import { COUNTS, type Counts, extentOf, type Tally } from '../sources/counts.ts';
import { WEEK_HOURS } from '../week.ts';
import { FEWEST_DUE, markSilences } from './silences.ts';
import type { Survey } from './survey.ts';
import {
  allDistricts,
  cutSpan,
  type Flow,
  hasNeighbours,
  type Layout,
  type Outline,
  type Series,
  type Table,
  unknownCounts,
} from './table.ts';

const MOST_CELLS = 100_000_000;
/** The hourly counts that one pass over the cleaned files adds up. A district has up to four for each hour. */
const COUNTS_PER_PASS = 20_000_000;
/** A prediction reaches at most a week past the data. */
const DAYS_AHEAD = 9;

/** What every pass over the cleaned files needs. */
interface Join {
  survey: Survey;
  layout: Layout;
  start: number;
  spellings: Map<string, string[]>;
  /** Zero in the hours that are covered, and NaN in the others. Adding to NaN leaves it so. */
  blank: Outline['city'];
  artifacts: Artifacts;
}

/**
 * Adds the cleaned files up into the hourly series that a layout needs. The city's are added at once, and the districts'
 * when they are read, as many in a pass as `countsPerPass` allows.
 */
export async function joinCounts(
  survey: Survey,
  layout: Layout,
  artifacts: Artifacts,
  countsPerPass = COUNTS_PER_PASS,
): Promise<Omit<Table, 'weather' | 'venues'>> {
  const { from: start, to: end } = extentOf(survey.spans);
  const hours = end - start;
  if (layout.districts.length * hours > MOST_CELLS) {
    const size = `${count(layout.districts.length)} districts × ${count(hours)} hours`;
    throw new InputError(
      `${size} is over the limit of ${count(MOST_CELLS)} cells. Raise --min-pickups, or use less data.`,
    );
  }
  const zeroIn = (spans: Span[]): Float32Array =>
    spans.reduce((counts, { from, to }) => counts.fill(0, from - start, to - start), unknownCounts(hours));
  const blank = {
    pickups: zeroIn(survey.spans),
    dropoffs: layout.hasDropoffs ? zeroIn(survey.dropoffSpans) : undefined,
  };
  const spellings = groupSpellings([...layout.districts.map(({ id }) => id), ...survey.spellings.keys()]);
  const join: Join = { survey, layout, start, spellings, blank, artifacts };

  const countsPerDistrict = hours * (layout.hasDropoffs ? 2 : 1) * (hasNeighbours(layout) ? 2 : 1);
  const passes = cutSpan(allDistricts({ layout }), countsPerPass / countsPerDistrict);
  let latest: { pass: Span; series: Series[] } | undefined;
  async function* read({ from, to }: Span): AsyncGenerator<Series> {
    for (const pass of passes.filter((districts) => districts.from < to && districts.to > from)) {
      if (latest?.pass !== pass) latest = { pass, series: await joinDistricts(join, pass) };
      yield* latest.series.filter(({ district }) => district >= from && district < to);
    }
  }
  const holidays = await holidaysFor(layout, { from: start, to: end });
  return { layout, start, hours, ...(await joinCity(join)), holidays, read };
}

export function holidaysFor({ country }: Layout, { from, to }: Span): Promise<number[]> {
  return calendar.holidaysIn(country, { from: calendar.dayOf(from), to: calendar.dayOf(to) + DAYS_AHEAD });
}

async function joinCity(join: Join): Promise<Pick<Outline, 'city' | 'newcomers'>> {
  const { survey, layout, start, blank, artifacts } = join;
  const city = { pickups: blank.pickups.slice(), dropoffs: blank.dropoffs?.slice() };
  const hours = city.pickups.length;
  const lastWeek = new Map<string, number>();
  for (const part of survey.parts) {
    const counts = await artifacts.load(COUNTS, part);
    addToCity(city.pickups, counts.pickups, start);
    if (city.dropoffs && counts.dropoffs) addToCity(city.dropoffs, counts.dropoffs, start);
    const targets = targetsOf(counts, join, allDistricts(join));
    const { hour, district, count } = counts.pickups;
    for (let at = lowerBound(hour, start + hours - WEEK_HOURS); at < hour.length; at++) {
      const { own, id } = targets[district[at]];
      if (own < 0) lastWeek.set(id, (lastWeek.get(id) ?? 0) + (count[at] || 0));
    }
  }
  // Twice the limit, since districts near it cross it every week.
  const busy = Math.max(FEWEST_DUE, 2 * (layout.minPickups ?? 1) * Math.min(hours, WEEK_HOURS));
  const newcomers = [...lastWeek]
    .filter(([, trips]) => trips >= busy)
    .sort(([, a], [, b]) => b - a)
    .map(([id]) => id);
  return { city, newcomers };
}

async function joinDistricts(join: Join, districts: Span): Promise<Series[]> {
  const { survey, layout, start, blank, artifacts } = join;
  const size = { length: districts.to - districts.from };
  const withNeighbours = hasNeighbours(layout);
  const flowsFrom = (counts: Float32Array): Flow[] =>
    Array.from(size, () => ({ own: counts.slice(), neighbours: withNeighbours ? counts.slice() : undefined }));
  const [pickups, dropoffs] = [flowsFrom(blank.pickups), blank.dropoffs && flowsFrom(blank.dropoffs)];
  // A cell of the map cannot close, and the one place of a table has ended where the table has.
  const heard = layout.placing === 'zone' ? Array.from(size, () => new Uint8Array(blank.pickups.length)) : undefined;
  for (const part of survey.parts) {
    const counts = await artifacts.load(COUNTS, part);
    const targets = targetsOf(counts, join, districts);
    addToDistricts({ flows: pickups, heard }, counts.pickups, targets, start);
    if (dropoffs && counts.dropoffs) addToDistricts({ flows: dropoffs }, counts.dropoffs, targets, start);
  }
  for (const [at, hours] of heard?.entries() ?? []) markSilences(pickups[at].own, hours, blank.pickups);
  return pickups.map((flow, at) => ({ district: districts.from + at, pickups: flow, dropoffs: dropoffs?.[at] }));
}

/** Where one of a file's districts counts, among those of a pass: as itself, or else −1, and as a neighbour of others. */
interface Target {
  id: string;
  own: number;
  neighbourOf: number[];
}

function targetsOf(counts: Counts, { layout, spellings }: Join, { from, to }: Span): Target[] {
  const targets = new Map(counts.districts.map((id): [string, Target] => [id, { id, own: -1, neighbourOf: [] }]));
  const spelled = (id: string): Target[] => (spellings.get(id) ?? [id]).flatMap((own) => targets.get(own) ?? []);
  for (const [index, { id, neighbours }] of layout.districts.entries()) {
    // A stored model may have two spellings as districts of their own, and each keeps its own.
    for (const target of spelled(id)) if (target.own < 0 || target.id === id) target.own = index;
    if (index < from || index >= to) continue;
    for (const target of neighbours.flatMap(spelled)) target.neighbourOf.push(index - from);
  }
  for (const target of targets.values()) target.own = target.own >= from && target.own < to ? target.own - from : -1;
  return [...targets.values()];
}

function addToCity(city: Float32Array, { hour, count }: Tally, start: number): void {
  const end = lowerBound(hour, start + city.length);
  for (let at = 0; at < end; at++) city[hour[at] - start] += count[at] || 0;
}

/** An unknown count spoils only its own district. `heard` takes a 1 for each hour in which a district has a row. */
function addToDistricts(
  { flows, heard }: { flows: Flow[]; heard?: Uint8Array[] },
  tally: Tally,
  targets: Target[],
  start: number,
): void {
  const end = lowerBound(tally.hour, start + flows[0].own.length);
  for (let at = 0; at < end; at++) {
    const hour = tally.hour[at] - start;
    const { own, neighbourOf } = targets[tally.district[at]];
    if (own >= 0) {
      flows[own].own[hour] += tally.count[at];
      if (heard) heard[own][hour] = 1;
    }
    for (let next = 0; next < neighbourOf.length; next++)
      (flows[neighbourOf[next]].neighbours as Float32Array)[hour] += tally.count[at] || 0;
  }
}
