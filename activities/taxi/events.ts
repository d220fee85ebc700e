import { type FileRef, localFile, type Point, type Ref, readTables, step, toPoint } from 'headrace/pipeline';
import { headers, quote, startReading, type Table, type TimeOptions } from 'headrace/read';
import { describeDropped } from 'headrace/report';
import { VENUES, type Venue } from './sources/venues.ts';

interface Event {
  venue: string;
  place?: Point;
  /** The start and the end, in hours since 1970, with fractions. */
  start: number;
  end: number;
}

const VENUE = { what: 'venue (or its latitude and longitude)', names: ['venue', 'venue_name', 'location', 'place'] };
const START = {
  what: 'start',
  names: ['start', 'start_datetime', 'start_date', 'starts_at', 'datetime', 'date', 'start_time'],
};
const END = { what: 'end', names: ['end', 'end_datetime', 'end_date', 'ends_at', 'end_time'] };
const LONGEST_EVENT_HOURS = 31 * 24;

/** Reads events into the hours in which each venue has one. An event with no end lasts for the hour that it starts in. */
export const events = step(
  { pool: 'cpu' },
  async (
    { files, sheet, ...time }: { files: FileRef[]; sheet?: string } & TimeOptions,
    context,
  ): Promise<Ref<Venue[]>> => {
    const reading = startReading(context, { sheet });
    const expect = [VENUE, START, END, headers.LATITUDE].flatMap(({ names }) => names);
    const venues = new Map<string, { place?: Point; hours: number[] }>();
    const seen = new Set<string>();
    for (const file of files) {
      await readTables(await localFile(file, context), reading, { expect }, async (table) => {
        const { listed, dropped } = await readEvents(table, time);
        for (const { venue: name, place, start, end } of listed) {
          const key = `${start} ${name}`;
          if (seen.has(key)) dropped.repeated++;
          if (seen.has(key)) continue;
          seen.add(key);
          const venue = venues.get(name) ?? { hours: [] };
          venue.place ??= place;
          for (let hour = Math.floor(start); hour === Math.floor(start) || hour < end; hour++) venue.hours.push(hour);
          venues.set(name, venue);
        }
        context.warn(...describeDropped(table.name, dropped));
      });
    }
    const all = [...venues].map(([name, { place, hours }]) => ({ name, place, hours: Int32Array.from(hours).sort() }));
    context.noteReading(reading.notes.summary);
    return context.artifacts.save(
      VENUES,
      all.sort((a, b) => (a.name < b.name ? -1 : 1)),
    );
  },
);

async function readEvents(
  table: Table,
  options: TimeOptions,
): Promise<{ listed: Event[]; dropped: Record<string, number> }> {
  const [lat, lon] = [table.find(headers.LATITUDE), table.find(headers.LONGITUDE)];
  const venue = lat && lon ? table.find(VENUE) : table.require(VENUE);
  const [start, end] = [table.require(START), table.find(END)];
  const clockOf = (names: string[]): TimeOptions['clock'] => table.find({ what: 'time of day', names });
  const [startClock, endClock] = [clockOf(['start_time', 'time']), clockOf(['end_time'])];
  const apart = startClock && startClock !== start && /date$/i.test(start.name);
  const starts = await table.time(start, { ...options, clock: apart ? startClock : undefined });
  const endsApart = apart && endClock && { ...options, clock: endClock };
  const ends =
    end && (await table.time(endsApart && end === endClock ? start : end, { ...(endsApart || options), like: start }));
  const rows = await table.query<
    Record<'start' | 'end' | 'lat' | 'lon', number | null> & { venue: string | null; overflows: boolean }
  >(
    `SELECT ${venue ? table.text(venue) : 'NULL'} AS venue, ${table.overflows} AS overflows,
            epoch(${starts}) / 3600 AS start, ${ends ? `epoch(${ends}) / 3600` : 'NULL'} AS "end",
            ${lat ? await table.degrees(lat) : 'NULL'} AS lat, ${lon ? await table.degrees(lon) : 'NULL'} AS lon
     FROM rows`,
  );
  if (rows.start.every((hour) => hour === null)) {
    throw await table.errorAt(`${starts} IS NULL`, start, (cell) => `${quote(cell)} is not a date and time.`);
  }
  const dropped: Record<string, number> = { repeated: 0 };
  const listed = rows.start.flatMap((from, row): Event[] => {
    const place = toPoint(rows.lat[row], rows.lon[row]);
    const name = rows.venue[row] ?? (place && `${place.lat},${place.lon}`);
    const written = rows.end[row] ?? from ?? 0;
    // An end given as a time of day may lie after midnight.
    const to = endsApart && from !== null && written < from ? written + 24 : written;
    const drop = (reason: string): Event[] => {
      dropped[reason] = (dropped[reason] ?? 0) + 1;
      return [];
    };
    if (rows.overflows[row]) return drop('more cells than the header');
    if (from === null) return drop('no readable start');
    if (!name) return drop('no venue');
    if (to - from > LONGEST_EVENT_HOURS) return drop('longer than a month');
    return [{ venue: name, place, start: from, end: to }];
  });
  return { listed, dropped };
}
