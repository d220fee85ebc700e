// Which clock a table's readings were timed by.

import lookUpZone from '@photostructure/tz-lookup';
import { mean, sum } from 'headrace/ml';
import { calendar, InputError } from 'headrace/pipeline';
import { headers, type Notes, quote, type StatedClock, type Table, timeColumns } from 'headrace/read';
import { isIsd } from './isd.ts';
import type { Site } from './network.ts';
import type { ReadingColumns } from './reading-columns.ts';

interface ZoneOptions {
  /** The flag that gives the readings' zone, and its value. */
  flag: string;
  given?: string;
  /** The zone of the model's own readings. */
  usual?: string;
  /** Where the table itself places its stations. */
  sites?: Site[];
}

/** The zone of the table's times that carry no offset. Undefined where nothing says, and UTC is assumed. */
export function findZone(
  table: Table,
  columns: ReadingColumns,
  options: ZoneOptions,
  notes: Notes,
): string | undefined {
  const { flag, given, usual, sites } = options;
  const inUtc = headers.keyOf(columns.date.name) === 'messdatum' || isIsd(table, columns.temperature);
  const stated = inUtc
    ? { kind: 'zone' as const, zone: 'UTC' }
    : (timeColumns.statedClock(table, [columns.date, columns.clock]) ?? zoneColumn(table));
  const own = stated?.kind === 'zone' ? stated.zone : carriesOffsets(table, columns) ? 'UTC' : undefined;
  if (given) notes.flag(flag, !own || own === given, `${table.name} gives its own times in ${own}, or with an offset`);
  const zone = own ?? given ?? usual;
  if (zone || !stated) return zone;

  const kind = stated.kind === 'standard' ? 'local standard time' : 'local time';
  const zones = [...new Set(sites?.map(({ lat, lon }) => lookUpZone(lat, lon)))];
  const toInstant = stated.kind === 'standard' ? calendar.instantsInStandardTime : calendar.instantsIn;
  const clocks = new Set(zones.map((name) => `${[0, 6].map((month) => toInstant(name)(Date.UTC(2020, month)))}`));
  if (clocks.size === 1) {
    notes.warn(
      `${table.name}: its times are ${kind}, taken as that of ${quote(zones[0])} by the station's position. Near a border, check it, and give ${flag}.`,
    );
    return zones[0];
  }
  const cure =
    clocks.size > 1
      ? `Its stations lie in ${zones.join(', ')}. Give each zone a file of its own, or name one with ${flag}.`
      : `Name the zone with ${flag}.`;
  throw new InputError(`the column ${quote((columns.clock ?? columns.date).name)} is in ${kind}. ${cure}`, {
    file: table.name,
  });
}

/** A column of zones, such as the US Geological Survey's, says at least that the times are local. */
function zoneColumn(table: Table): StatedClock | undefined {
  const column = table.find({ what: 'time zone', names: ['tz_cd', 'tz', 'time_zone'] });
  return column && table.sample(column).some((cell) => !/^(utc|gmt|z|0)$/i.test(cell)) ? { kind: 'local' } : undefined;
}

function carriesOffsets(table: Table, { date, clock = date }: ReadingColumns): boolean {
  const sample = table.sample(clock);
  const hasOffset = (cell: string): boolean =>
    /:\d\d(\.\d+)?\s*(z|utc|gmt|[-+]\d\d(:?\d\d)?)$|^1\d{9}(\d{3})?$/i.test(cell) && !/^19\d\d[01]/.test(cell);
  return clock.type.endsWith('TIME ZONE') || (sample.length > 0 && sample.every(hasOffset));
}

/** Days are warmest at about this hour by the sun. */
const WARMEST_HOUR = 14.5;

/** Warns where times that are assumed to be UTC make sense only as local ones. It reads `staged`. */
export async function checkDailyCycle(table: Table, { flag, sites = [] }: ZoneOptions, notes: Notes): Promise<void> {
  const east = mean(sites.map(({ lon }) => lon)) / 15;
  if (!(Math.abs(east) > 3)) return;
  const { hour, value } = await table.query<Record<'hour' | 'value', number>>(
    'SELECT (minute // 60 % 24 + 24) % 24 AS hour, avg(value) AS value FROM staged WHERE fault = 0 GROUP BY 1 HAVING count(*) >= 7',
  );
  const part = (wave: (angle: number) => number): number =>
    (2 * sum(hour.map((own, at) => (value[at] - mean(value)) * wave((own * Math.PI) / 12)))) / hour.length;
  const warmest = ((Math.atan2(part(Math.sin), part(Math.cos)) * 12) / Math.PI + 24) % 24;
  const off = (solar: number): number => Math.abs(((solar - WARMEST_HOUR + 60) % 24) - 12);
  if (
    hour.length < 8 ||
    Math.hypot(part(Math.sin), part(Math.cos)) < 1 ||
    off(warmest + east) < 3 ||
    off(warmest) > 2.5
  )
    return;
  notes.warn(
    `${table.name}: its times are read as UTC, but its days are warmest at about ${Math.round(warmest)}:00, as on a local clock. If they are local, give ${flag}.`,
  );
}
