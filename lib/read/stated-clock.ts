// What a table says of its own times, in its columns' names or above its header.
import { isTimeZone } from '../time.ts';
import { type Column, labelOf } from './columns.ts';
import { preambleValue } from './preamble.ts';

/** The clock that a table says its times are on. `local` and `standard`, which has no summer time, leave the zone open. */
export type StatedClock = { kind: 'zone'; zone: string } | { kind: 'local' | 'standard' };

interface Headed {
  preamble: string[][];
}

const word = (words: string, flags = 'i'): RegExp => new RegExp(`(?<![A-Za-z])(?:${words})(?![A-Za-z])`, flags);

const UTC = word(String.raw`(?:utc|gmt|zulu)\s*(?:([-+−])\s*(\d\d?):?(\d\d)?)?`);
const STANDARD = word('lst|hnl|standard');
/** People write EST all year for New York's clocks, so such a name says no more than "local". */
const LOCAL = [word('local|lokal|lt'), word('[ECMP][SD]?T|[CEW]ES?T|MES?Z|(A[ECWK]|NZ|[ABHIJKN])[SD]T', '')];
const HOUR_ENDING = /(hour|hr|period|interval)[\W_]*end|end[\W_]*of[\W_]*(hour|period|interval)|^he$/i;

/** The clock that the names of a table's time columns, or the lines above its header, say that its times are on. */
export function statedClock(table: Headed, columns: (Column | undefined)[]): StatedClock | undefined {
  const names = columns.map((column) => (column ? labelOf(column).replace(/(?<=[a-z])(?=[A-Z])/g, ' ') : '')).join(' ');
  const named = columns.map((column) => /[A-Z]\w+(\/[A-Z][\w-]+)+/.exec(column?.name ?? '')?.[0]).find(isZone);
  const zone = named ?? utcOffsetIn(names);
  if (zone) return { kind: 'zone', zone };
  if (STANDARD.test(names) || /local standard time/i.test(table.preamble.join())) return { kind: 'standard' };
  const above = zoneAbove(table);
  if (above) return { kind: 'zone', zone: above };
  return LOCAL.some((pattern) => pattern.test(names)) ? { kind: 'local' } : undefined;
}

/** The time zone of the times, by the lines above the header. Open-Meteo applies one offset to a whole file, and gives it. */
export function zoneAbove(table: Headed): string | undefined {
  const seconds = preambleValue(table.preamble, ['utc_offset_seconds']);
  // A spreadsheet may have grouped its thousands.
  const minutes = Number(seconds?.replace(/[,.\s'](?=\d{3}(?!\d))/g, '')) / 60;
  if (Number.isInteger(minutes))
    return offsetName(minutes < 0, Math.floor(Math.abs(minutes) / 60), Math.abs(minutes) % 60);
  return placeZoneAbove(table);
}

/** The time zone that the lines above the header name, which is that of the place, whatever the times are in. */
export function placeZoneAbove({ preamble }: Headed): string | undefined {
  const value = preambleValue(preamble, ['time zone', 'tz']) ?? '';
  if (value.includes('/') && isZone(value)) return value;
  return utcOffsetIn(value);
}

export function namesHourEnding(columns: (Column | undefined)[]): boolean {
  return columns.some((column) => column && HOUR_ENDING.test(column.name));
}

function isZone(name: string | undefined): boolean {
  return name !== undefined && isTimeZone(name);
}

function utcOffsetIn(text: string): string | undefined {
  const found = UTC.exec(text);
  return found ? offsetName(found[1] !== '+', Number(found[2] ?? 0), Number(found[3] ?? 0)) : undefined;
}

function offsetName(isWest: boolean, hours: number, minutes: number): string {
  return hours + minutes === 0 ? 'UTC' : `UTC${isWest ? '-' : '+'}${hours}:${String(minutes).padStart(2, '0')}`;
}
