import { canonicalId, type Table } from 'headrace/read';
import { cellId, SINGLE_PLACE } from './counts.ts';
import type { PlaceColumns } from './trip-columns.ts';
import type { ZoneFinder } from './zone-finder.ts';

/** How a row's place is read, in SQL. */
interface PlaceSql {
  /** What is parsed from the file, once a row. The rest is written in terms of these, under names that the query gives. */
  parsed: string[];
  /** For a place that has no fault. */
  key(parsed: string[]): string;
  /** No place; outside the area; outside the zones. */
  faults(parsed: string[]): string[];
  /** From the key as text. */
  districtOf(key: string): string;
}

/** A cell's two coordinates share one integer, which groups faster than a pair. */
const CELL_STRIDE = 40_000;
const CELL_ORIGIN = 20_000;

// Receivers without a fix write 0, 0.
const absent = ([lat, lon]: string[]): string => `(${lat} IS NULL OR ${lon} IS NULL OR (${lat} = 0 AND ${lon} = 0))`;
const outside = ([lat, lon]: string[]): string =>
  `(${lat} < $south OR ${lat} > $north OR ${lon} < $west OR ${lon} > $east)`;
/** The nudge takes a tie such as 40.755, which binary holds a hair too low, away from zero. */
const hundredths = (degrees: string): string => `(${degrees} * 100.00000000001)::INTEGER`;

export async function placeSql(table: Table, columns: PlaceColumns | undefined, zones?: ZoneFinder): Promise<PlaceSql> {
  if (!columns) return { parsed: [], key: () => '0', faults: () => [], districtOf: () => SINGLE_PLACE };
  if ('zone' in columns) {
    const text = table.text(columns.zone);
    return {
      parsed: [`CASE WHEN lower(${text}) NOT IN ('na', 'n/a', 'nan', 'null') THEN ${text} END`],
      key: ([id]) => id,
      faults: ([id]) => [`(${id}) IS NULL`],
      districtOf: canonicalId,
    };
  }
  const degrees: [string, string] = [await table.degrees(columns.lat), await table.degrees(columns.lon)];
  if (zones) {
    return {
      parsed: [...degrees, `${table.compute(degrees, zones.find)}::INTEGER`],
      key: (parsed) => parsed[2],
      faults: (parsed) => [absent(parsed), outside(parsed), `${parsed[2]} IS NULL`],
      districtOf: (index) => zones.ids[Number(index)],
    };
  }
  return {
    parsed: degrees,
    key: ([lat, lon]) => `${hundredths(lat)} * ${CELL_STRIDE} + ${hundredths(lon)} + ${CELL_ORIGIN}`,
    faults: (parsed) => [absent(parsed), outside(parsed)],
    districtOf(key) {
      const north = Math.floor(Number(key) / CELL_STRIDE);
      return cellId(north, Number(key) - north * CELL_STRIDE - CELL_ORIGIN);
    },
  };
}
