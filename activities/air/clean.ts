import {
  type FileRef,
  InputError,
  localFile,
  type Ref,
  type RowCounts,
  readTables,
  step,
  sumRows,
} from 'headrace/pipeline';
import { EmptyFileError, quote, startReading } from 'headrace/read';
import type { Reading, Units } from './params.ts';
import { findClock, TIME_NAMES } from './sources/clock.ts';
import { readPm25, VALUE_NAMES } from './sources/pm25.ts';
import { READINGS, type Readings, WEATHER_ROWS, type WeatherRows } from './sources/series.ts';
import { readWeatherTable } from './sources/weather.ts';

interface CleanInput {
  files: FileRef[];
  flags: Reading;
  usualUnits?: Units;
  /** Whether a file with no rows is skipped, as a service's is, rather than refused. */
  mayBeEmpty?: boolean;
}

export interface Cleaned {
  readings: Ref<Readings[]>;
  /** The files' own weather columns, if they have any. */
  weather?: Ref<WeatherRows[]>;
  rows: RowCounts;
}

/** Reads one of the user's files, or some days of the archive's, where a day may well lack PM2.5. */
export const clean = step(
  { pool: 'cpu' },
  async ({ files, flags, usualUnits, mayBeEmpty }: CleanInput, context): Promise<Cleaned> => {
    const expect = [...VALUE_NAMES, ...TIME_NAMES, flags.valueColumn ?? 'year', flags.timeColumn ?? 'hour'];
    const reading = startReading(context, flags);
    const { notes } = reading;
    const tables = [];
    for (const file of files) {
      const own = await readTables(await localFile(file, context), reading, { expect }, async (table) => {
        const clock = await findClock(table, flags, notes);
        return {
          ...(await readPm25(table, clock, { ...flags, usualUnits }, notes)),
          weather: await readWeatherTable(table, clock),
        };
      }).catch((error: unknown) => {
        if (!(mayBeEmpty && error instanceof EmptyFileError)) throw error;
        notes.warn(`${file.name}: it has no rows, and is skipped.`);
        return [];
      });
      tables.push(...own);
    }
    const other = tables.at(0)?.other;
    if (other && tables.every((table) => table.other)) {
      const named = /^(o3|ozone)/i.test(other) ? `ozone (${quote(other)})` : quote(other);
      throw new InputError(`this file holds ${named}, not PM2.5.`, { file: files[0].name });
    }
    context.noteReading(notes.summary);
    const weather = tables.flatMap((table) => table.weather ?? []);
    return {
      readings: await context.artifacts.save(
        READINGS,
        tables.map(({ readings }) => readings),
      ),
      weather: weather.length > 0 ? await context.artifacts.save(WEATHER_ROWS, weather) : undefined,
      rows: sumRows(tables.map(({ rows }) => rows)),
    };
  },
);
