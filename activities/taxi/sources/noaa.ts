import { calendar, InputError, type Point, readTables, toPoint } from 'headrace/pipeline';
import {
  type DateOrder,
  headers,
  type LocalFile,
  quote,
  type ReadContext,
  readText,
  type Table,
  type TemperatureUnit,
} from 'headrace/read';
import { NOAA_STATION_ID, stationId } from './services.ts';
import { ELEMENTS, type Reading } from './weather-days.ts';

/** What one file holds, in whatever units it was written in. */
export interface NoaaFile {
  name: string;
  readings: Reading[];
  /** Whether the form itself fixes the units at tenths of °C, mm and m/s. */
  inTenths: boolean;
  /** The unit that the temperature columns' names give. */
  temperatureUnit?: TemperatureUnit;
  places: Map<string, Point>;
  /** Rows, or values in the forms that have one a row, that could not be used, by reason. */
  dropped: Record<string, number>;
}

const BY_STATION_COLUMNS = ['ID', 'DATE', 'ELEMENT', 'DATA_VALUE', 'M_FLAG', 'Q_FLAG', 'S_FLAG', 'OBS_TIME'];
const STATION = { what: 'station', names: ['station', 'station_id', 'id'] };
const DATE = { what: 'date', names: ['date', 'day'] };
const ELEMENT = { what: 'element', names: ['element', 'attr', 'datatype'] };
const MISSING = -9999;
const FAILED = "failed NOAA's quality check";

/** Reads GHCN-Daily data: Climate Data Online's tables, the by-station tables, and `.dly` files. */
export async function readNoaa(file: LocalFile, context: ReadContext, dateOrder?: DateOrder): Promise<NoaaFile[]> {
  const text = await readText(file, { scratch: context.scratch }).catch(() => '');
  if (/^[A-Z]{2}[0-9A-Z]{9}\d{6}[A-Z0-9]{4}[ \d-]{5}/.test(text.trimStart())) return [readDly(file.name, text)];
  const options = {
    expect: [...ELEMENTS, ...STATION.names, ...DATE.names, ...ELEMENT.names],
    headerless: ([id, , element]: string[]) =>
      NOAA_STATION_ID.test(id) && /^[A-Z0-9]{4}$/i.test(element ?? '') ? BY_STATION_COLUMNS : undefined,
  };
  return readTables(file, context, options, (table) => readTable(table, dateOrder));
}

/** One line a station, month and element, with eight characters a day: five of value, then three flags. */
function readDly(name: string, text: string): NoaaFile {
  const found: NoaaFile = { name, readings: [], inTenths: true, places: new Map(), dropped: { [FAILED]: 0 } };
  for (const [index, line] of text.split('\n').entries()) {
    const element = ELEMENTS.indexOf(line.slice(17, 21));
    if (element < 0) continue;
    const first = Date.UTC(Number(line.slice(11, 15)), Number(line.slice(15, 17)) - 1) / (24 * calendar.HOUR_MS);
    for (let day = 0, at = 21; day < 31; day++, at += 8) {
      const value = /^ *-?\d+$/.test(line.slice(at, at + 5)) ? Number(line.slice(at, at + 5)) : Number.NaN;
      if (Number.isNaN(value + first)) {
        throw new InputError(`day ${day + 1} is not in the columns of a .dly file.`, { file: name, line: index + 1 });
      }
      if (value === MISSING) continue;
      if (line[at + 6]?.trim()) found.dropped[FAILED]++;
      else found.readings.push({ station: line.slice(0, 11), day: first + day, element, value });
    }
  }
  return found;
}

async function readTable(table: Table, dateOrder?: DateOrder): Promise<NoaaFile> {
  const date = table.require(DATE);
  const day = `floor(epoch(${await table.time(date, { dateOrder })}) / 86400)::INTEGER`;
  const [station, lat, lon] = [STATION, headers.LATITUDE, headers.LONGITUDE].map((spec) => table.find(spec));
  const { values, failures, inTenths } = await valueSql(table);
  const rows = await table.query<Record<string, number | null> & { station: string | null }>(
    `SELECT ${station ? table.text(station) : 'NULL'} AS station, ${day} AS day, ${table.overflows} AS overflows,
            ${lat ? await table.degrees(lat) : 'NULL'} AS lat, ${lon ? await table.degrees(lon) : 'NULL'} AS lon,
            ${ELEMENTS.map((name, index) => `${values[index]} AS "${name}", ${failures[index]} AS "${name} failed"`)}
     FROM rows`,
  );
  if (rows.day.every((value) => value === null)) {
    throw await table.errorAt(`${day} IS NULL`, date, (cell) => `${quote(cell)} is not a date.`);
  }
  const dropped = { [FAILED]: 0, 'no readable date': 0, 'more cells than the header': 0 };
  const temperatureUnit = headers.temperatureUnitIn(
    table.find({ what: 'temperature', names: ['TMAX', 'TMIN'] })?.name ?? '',
  );
  const found: NoaaFile = { name: table.name, readings: [], inTenths, temperatureUnit, places: new Map(), dropped };
  for (const [row, when] of rows.day.entries()) {
    if (when === null || rows.overflows[row]) {
      dropped[when === null ? 'no readable date' : 'more cells than the header']++;
      continue;
    }
    const id = stationId(rows.station[row] ?? /[A-Z]{2}[0-9A-Z]{3}\d{6}/.exec(table.name)?.[0] ?? table.name);
    const place = toPoint(rows.lat[row], rows.lon[row]);
    if (place) found.places.set(id, place);
    for (const [element, name] of ELEMENTS.entries()) {
      const value = rows[name][row];
      if (value === null || value === MISSING) continue;
      if (rows[`${name} failed`][row]) dropped[FAILED]++;
      else found.readings.push({ station: id, day: when, element, value });
    }
  }
  return found;
}

/** Per element, SQL for its value and for whether it failed the quality check, in the long form or the wide. */
async function valueSql(table: Table): Promise<{ values: string[]; failures: string[]; inTenths: boolean }> {
  const element = table.find(ELEMENT);
  if (element) {
    const column = table.require({ what: 'value', names: ['data_value', 'value'] });
    // A re-saved by-station file may name its flags anything, but keeps them in order.
    const inPlace = table.columns.length - table.columns.indexOf(column) === 5 ? table.columns.at(-3) : undefined;
    const quality = table.find({ what: 'quality flag', names: ['q_flag'] }) ?? inPlace;
    const value = await table.number(column);
    return {
      values: ELEMENTS.map((name) => `CASE WHEN upper(${table.text(element)}) = '${name}' THEN ${value} END`),
      failures: ELEMENTS.map(() => (quality ? `${table.text(quality)} IS NOT NULL` : 'false')),
      inTenths: quality !== undefined,
    };
  }
  const columns = ELEMENTS.map((name) => table.find({ what: name, names: [name] }));
  if (!columns.some(Boolean)) table.require({ what: 'weather', names: ELEMENTS });
  const flags = ELEMENTS.map((name) => table.find({ what: `${name} flags`, names: [`${name}_ATTRIBUTES`] }));
  const values: string[] = [];
  for (const column of columns) values.push(column ? await table.number(column) : 'NULL');
  const failures = flags.map((column) => (column ? `trim(split_part(${table.text(column)}, ',', 2)) <> ''` : 'false'));
  return { values, failures, inTenths: false };
}

/** Reads stations' coordinates from a table, or from NOAA's fixed-width `ghcnd-stations.txt`. */
export async function readStationPlaces(file: LocalFile, context: ReadContext): Promise<[string, Point][]> {
  const text = await readText(file, { scratch: context.scratch }).catch(() => '');
  const listed = [...text.matchAll(/^([A-Z]{2}[0-9A-Z]{9}) +(-?\d+\.\d{4}) +(-?\d+\.\d{4}) /gm)];
  if (listed.length > 0) return listed.map(([, id, lat, lon]) => [id, { lat: Number(lat), lon: Number(lon) }]);
  const expect = [...STATION.names, ...headers.LATITUDE.names];
  const tables = await readTables(file, context, { expect }, async (table) => {
    const { id, lat, lon } = await table.query<{ id: string | null; lat: number | null; lon: number | null }>(
      `SELECT ${table.text(table.require(STATION))} AS id, ${await table.degrees(table.require(headers.LATITUDE))} AS lat,
              ${await table.degrees(table.require(headers.LONGITUDE))} AS lon
       FROM rows`,
    );
    return id.flatMap((station, row): [string, Point][] => {
      const place = toPoint(lat[row], lon[row]);
      return station && place ? [[stationId(station), place]] : [];
    });
  });
  return tables.flat();
}
