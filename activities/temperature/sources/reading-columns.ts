import {
  type Column,
  type ColumnSpec,
  headers,
  type Table,
  type TableOptions,
  type TimeOptions,
  timeColumns,
} from 'headrace/read';
import type { ColumnFlags } from '../params.ts';
import { STATION_NAMES } from './station-table.ts';

const NAMES = {
  moment: ['datetime', 'timestamp', 'observed_at', 'valid', 'mess_datum', 'utc_date', 'date_heure'],
  date: ['date', 'datum', 'day'],
  clock: ['time', 'tid_utc', 'time_utc', ...headers.HOUR_NAMES],
  temperature: [
    ...['air_temperature', 'temperature', 'temp', 'lufttemperatur', 'temp_c', 'temperature_c', 'temperature_2m'],
    // The Iowa ASOS archive's, NOAA ISD's, and the German weather service's.
    ...['tmpc', 'tmpf', 'tmp', 'tt_tu', 'tt_10', 'tt_ter'],
    ...['air_temp', 'temperatur', 't2m'],
  ],
  quality: ['quality', 'kvalitet', 'quality_code', 'qc', 'qn_9', 'qn', 'temp_flag'],
};

/** The course's readings file, which has no header. */
const COURSE_COLUMNS = ['station', 'date', 'time', 'temperature', 'quality'];

export interface ReadingColumns extends Pick<TimeOptions, 'clock' | 'parts'> {
  date: Column;
  temperature: Column;
  quality?: Column;
}

export function readingOptions(flags: ColumnFlags): TableOptions {
  const given = Object.values(flags).filter((name) => name !== undefined);
  return {
    expect: [...given, ...STATION_NAMES, ...Object.values(NAMES).flat(), 'representativt dygn', 'till datum tid utc'],
    headerless: (cells) => (cells.length === COURSE_COLUMNS.length ? COURSE_COLUMNS : undefined),
  };
}

export function temperatureSpec(flags: ColumnFlags): ColumnSpec {
  return {
    what: 'temperature',
    names: NAMES.temperature,
    flag: '--temperature-column',
    given: flags.temperatureColumn,
  };
}

export function findReadingColumns(table: Table, flags: ColumnFlags): ReadingColumns {
  const found = table.require(temperatureSpec(flags));
  // The Iowa archive has both scales, of which a station may fill only one.
  const isEmpty =
    found.name === 'tmpc' && !flags.temperatureColumn && !table.sample(found).some((cell) => /\d/.test(cell));
  const temperature = (isEmpty && table.find({ what: 'temperature', names: ['tmpf'] })) || found;
  const quality = table.find({
    what: 'quality code',
    names: NAMES.quality,
    flag: '--quality-column',
    given: flags.qualityColumn,
  });
  return { ...findTime(table, flags), temperature, quality };
}

function findTime(table: Table, flags: ColumnFlags): Pick<ReadingColumns, 'date' | 'clock' | 'parts'> {
  const named = flags.dateColumn !== undefined || flags.timeColumn !== undefined;
  const moment = named ? undefined : table.find({ what: 'date and time', names: NAMES.moment, flag: '--date-column' });
  // `valid` may also be a mark of quality.
  if (moment && (moment.name !== 'valid' || timeColumns.holdsDates(table, moment))) return { date: moment };
  const clock = table.find({ what: 'time', names: NAMES.clock, flag: '--time-column', given: flags.timeColumn });
  const day = { what: 'date', names: NAMES.date, flag: '--date-column', given: flags.dateColumn };
  const date = table.find(day) ?? clock ?? table.require(day);
  if (clock && flags.dateColumn === undefined && timeColumns.holdsDates(table, clock)) return { date: clock };
  const split = /^day\b/i.test(date.name) && timeColumns.findDateParts(table);
  if (split) return { date: split.column, parts: split.parts, clock };
  const isApart =
    clock &&
    clock !== date &&
    !timeColumns.holdsDates(table, clock) &&
    (flags.timeColumn || !timeColumns.holdsTimesOfDay(table, date));
  return { date, clock: isApart ? clock : undefined };
}
