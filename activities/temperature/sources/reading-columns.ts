import type { Column, Table, TableOptions } from '../../../lib/read/table.ts';
import type { ColumnFlags } from '../params.ts';
import { STATION_NAMES } from './station-table.ts';

const NAMES = {
  moment: ['datetime', 'timestamp', 'observed_at', 'valid'],
  date: ['date', 'datum', 'day'],
  clock: ['time', 'tid_utc', 'time_utc', 'hour'],
  temperature: [
    'air_temperature',
    'temperature',
    'temp',
    'lufttemperatur',
    'temp_c',
    'temperature_c',
    'temperature_2m',
    'tmpc',
  ],
  quality: ['quality', 'kvalitet', 'quality_code', 'qc'],
};

/** The course's readings file, which has no header. */
const COURSE_COLUMNS = ['station', 'date', 'time', 'temperature', 'quality'];

export function readingOptions(flags: ColumnFlags): TableOptions {
  const given = Object.values(flags).filter((name) => name !== undefined);
  return {
    expect: [...given, ...STATION_NAMES, ...Object.values(NAMES).flat(), 'representativt dygn', 'till datum tid utc'],
    headerless: (cells) => (cells.length === COURSE_COLUMNS.length ? COURSE_COLUMNS : undefined),
  };
}

export function findReadingColumns(
  table: Table,
  flags: ColumnFlags,
): { date: Column; clock?: Column; temperature: Column; quality?: Column } {
  const temperature = table.require({
    what: 'temperature',
    names: NAMES.temperature,
    flag: '--temperature-column',
    given: flags.temperatureColumn,
  });
  const quality = table.find({
    what: 'quality code',
    names: NAMES.quality,
    flag: '--quality-column',
    given: flags.qualityColumn,
  });
  const clock = table.find({ what: 'time', names: NAMES.clock, flag: '--time-column', given: flags.timeColumn });
  const day = { what: 'date', names: NAMES.date, flag: '--date-column', given: flags.dateColumn };
  const named = flags.dateColumn !== undefined || flags.timeColumn !== undefined;
  const moment = named ? undefined : table.find({ what: 'date and time', names: NAMES.moment });
  const date = moment ?? table.find(day) ?? clock ?? table.require(day);
  return { date, clock: moment || date === clock ? undefined : clock, temperature, quality };
}
