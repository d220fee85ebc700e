import { holidaysIn } from '../../../lib/calendar.ts';
import { InputError } from '../../../lib/errors.ts';
import { count } from '../../../lib/report/wording.ts';
import type { Artifacts } from '../../../lib/store/artifacts.ts';
import { dayOf, type Span } from '../../../lib/time.ts';
import { COUNTS, type Counts, type Tally } from '../sources/counts.ts';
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
  const start = survey.spans[0][0];
  const hours = survey.spans[survey.spans.length - 1][1] - start;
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
  for (const part of survey.parts) {
    const counts = await artifacts.load(COUNTS, part);
    const targets = targetsOf(counts, layout);
    add(pickups, counts.pickups, targets, extent);
    if (dropoffs && counts.dropoffs) add(dropoffs, counts.dropoffs, targets, extent);
  }
  return { layout, start, hours, pickups, dropoffs, holidays: await holidaysFor(layout, [start, start + hours]) };
}

export function holidaysFor({ country }: Layout, [from, to]: Span): Promise<number[]> {
  return holidaysIn(country, [dayOf(from), dayOf(to) + DAYS_AHEAD]);
}

interface Extent {
  start: number;
  hours: number;
  districts: number;
}

/** Where one of a file's districts counts: as itself, if it is modelled, and as a neighbour of others. */
interface Target {
  own?: number;
  neighbourOf: number[];
}

function targetsOf(counts: Counts, layout: Layout): Target[] {
  const targets = new Map(counts.districts.map((id): [string, Target] => [id, { neighbourOf: [] }]));
  for (const [index, { id, neighbours }] of layout.districts.entries()) {
    const target = targets.get(id);
    if (target) target.own = index;
    for (const neighbour of neighbours) targets.get(neighbour)?.neighbourOf.push(index);
  }
  return [...targets.values()];
}

function zero(flow: Flow, spans: Span[], { start, hours, districts }: Extent): void {
  for (const [from, to] of spans) {
    flow.city.fill(0, from - start, to - start);
    for (let offset = -start, district = 0; district < districts; district++, offset += hours) {
      flow.own.fill(0, offset + from, offset + to);
      flow.neighbours.fill(0, offset + from, offset + to);
    }
  }
}

/** An hour that is not covered holds NaN, and adding to it leaves it so. */
function add(flow: Flow, tally: Tally, targets: Target[], { start, hours }: Extent): void {
  for (let at = 0; at < tally.hour.length && tally.hour[at] - start < hours; at++) {
    const hour = tally.hour[at] - start;
    const { own, neighbourOf } = targets[tally.district[at]];
    flow.city[hour] += tally.count[at];
    if (own !== undefined) flow.own[own * hours + hour] += tally.count[at];
    for (const district of neighbourOf) flow.neighbours[district * hours + hour] += tally.count[at];
  }
}
