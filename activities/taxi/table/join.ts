import { type Artifacts, calendar, InputError, type Span } from 'headrace/pipeline';
import { groupSpellings } from 'headrace/read';
import { count } from 'headrace/report';
import { COUNTS, type Counts, extentOf, type Tally } from '../sources/counts.ts';
import { WEEK_HOURS } from '../week.ts';
import { FEWEST_DUE, findSilences } from './silences.ts';
import type { Survey } from './survey.ts';
import { emptyFlow, type Flow, type Layout, type Table } from './table.ts';

const MOST_CELLS = 100_000_000;
/** A prediction reaches at most a week past the data. */
const DAYS_AHEAD = 9;

/** Adds the cleaned files up, one at a time, into the hourly series that a layout needs. */
export async function joinCounts(
  survey: Survey,
  layout: Layout,
  artifacts: Artifacts,
): Promise<Omit<Table, 'weather' | 'venues'>> {
  const { from: start, to: end } = extentOf(survey.spans);
  const hours = end - start;
  const districts = layout.districts.length;
  if (districts * hours > MOST_CELLS) {
    const size = `${count(districts)} districts × ${count(hours)} hours`;
    throw new InputError(
      `${size} is over the limit of ${count(MOST_CELLS)} cells. Raise --min-pickups, or use less data.`,
    );
  }
  const pickups = emptyFlow(districts, hours);
  const dropoffs = layout.hasDropoffs ? emptyFlow(districts, hours) : undefined;
  const extent = { start, hours, districts };
  zero(pickups, survey.spans, extent);
  // Dropoffs are known only where a file has them, which must be settled before any file spills into the next.
  for (const part of dropoffs ? survey.parts : []) {
    const counts = await artifacts.load(COUNTS, part);
    if (counts.dropoffs) zero(dropoffs as Flow, counts.spans, extent);
  }
  const spellings = groupSpellings([...layout.districts.map(({ id }) => id), ...survey.spellings.keys()]);
  const heard = new Uint8Array(districts * hours);
  const lastWeek = new Map<string, number>();
  for (const part of survey.parts) {
    const counts = await artifacts.load(COUNTS, part);
    const targets = targetsOf(counts, layout, spellings);
    add(pickups, counts.pickups, targets, extent);
    if (dropoffs && counts.dropoffs) add(dropoffs, counts.dropoffs, targets, extent);
    for (let at = 0; at < counts.pickups.hour.length; at++) {
      const hour = counts.pickups.hour[at] - start;
      const { own, id } = targets[counts.pickups.district[at]];
      if (own !== undefined) heard[own * hours + hour] = 1;
      else if (hour >= hours - WEEK_HOURS) lastWeek.set(id, (lastWeek.get(id) ?? 0) + (counts.pickups.count[at] || 0));
    }
  }
  // A cell of the map cannot close, and the one place of a table has ended where the table has.
  if (layout.placing === 'zone') markSilences(pickups, heard, extent);
  // Twice the limit, since districts near it cross it every week.
  const busy = Math.max(FEWEST_DUE, 2 * (layout.minPickups ?? 1) * Math.min(hours, WEEK_HOURS));
  const newcomers = [...lastWeek]
    .filter(([, trips]) => trips >= busy)
    .sort(([, a], [, b]) => b - a)
    .map(([id]) => id);
  return {
    layout,
    start,
    hours,
    pickups,
    dropoffs,
    newcomers,
    holidays: await holidaysFor(layout, { from: start, to: end }),
  };
}

function markSilences({ own, city }: Flow, heard: Uint8Array, { hours, districts }: Extent): void {
  const covered = [...city.keys()].filter((hour) => !Number.isNaN(city[hour]));
  for (let offset = 0; offset < districts * hours; offset += hours) {
    const trips = covered.reduce((total, hour) => total + (own[offset + hour] || 0), 0);
    const inCovered = new Uint8Array(covered.length).map((_, at) => heard[offset + covered[at]]);
    for (const { from, to } of findSilences(inCovered, trips))
      for (const hour of covered.slice(from, to)) own[offset + hour] = Number.NaN;
  }
}

export function holidaysFor({ country }: Layout, { from, to }: Span): Promise<number[]> {
  return calendar.holidaysIn(country, { from: calendar.dayOf(from), to: calendar.dayOf(to) + DAYS_AHEAD });
}

interface Extent {
  start: number;
  hours: number;
  districts: number;
}

/** Where one of a file's districts counts: as itself, if it is modelled, and as a neighbour of others. */
interface Target {
  id: string;
  own?: number;
  neighbourOf: number[];
}

function targetsOf(counts: Counts, layout: Layout, spellings: Map<string, string[]>): Target[] {
  const targets = new Map(counts.districts.map((id): [string, Target] => [id, { id, neighbourOf: [] }]));
  const spelled = (id: string): Target[] => (spellings.get(id) ?? [id]).flatMap((own) => targets.get(own) ?? []);
  for (const [index, { id, neighbours }] of layout.districts.entries()) {
    // A stored model may have two spellings as districts of their own, and each keeps its own.
    for (const target of spelled(id)) if (target.own === undefined || target.id === id) target.own = index;
    for (const neighbour of neighbours) for (const target of spelled(neighbour)) target.neighbourOf.push(index);
  }
  return [...targets.values()];
}

function zero(flow: Flow, spans: Span[], { start, hours, districts }: Extent): void {
  for (const { from, to } of spans) {
    flow.city.fill(0, from - start, to - start);
    for (let offset = -start, district = 0; district < districts; district++, offset += hours) {
      flow.own.fill(0, offset + from, offset + to);
      flow.neighbours.fill(0, offset + from, offset + to);
    }
  }
}

/** An hour that is not covered holds NaN, and adding to it leaves it so. An unknown count spoils only its own district. */
function add(flow: Flow, tally: Tally, targets: Target[], { start, hours }: Extent): void {
  for (let at = 0; at < tally.hour.length && tally.hour[at] - start < hours; at++) {
    const hour = tally.hour[at] - start;
    const { own, neighbourOf } = targets[tally.district[at]];
    const known = tally.count[at] || 0;
    flow.city[hour] += known;
    if (own !== undefined) flow.own[own * hours + hour] += tally.count[at];
    for (const district of neighbourOf) flow.neighbours[district * hours + hour] += known;
  }
}
