import { type FileRef, localFile, type Ref, readTables, step } from 'headrace/pipeline';
import { startReading } from 'headrace/read';
import { describeDropped } from 'headrace/report';
import type { ColumnFlags } from './params.ts';
import { mergeSites, SITES, type Site } from './sources/network.ts';
import { COURSE_STATION_COLUMNS, noteStationFlags, readStationTable, stationSpecs } from './sources/station-table.ts';

/** Reads one file of stations. */
export const stations = step(
  { pool: 'cpu' },
  async (
    { file, columns, sheet }: { file: FileRef; columns: ColumnFlags; sheet?: string },
    context,
  ): Promise<Ref<Site[]>> => {
    const reading = startReading(context, { sheet });
    const specs = stationSpecs(columns);
    const options = {
      expect: Object.values(specs).flatMap(({ names, given }) => [...names, ...(given ? [given] : [])]),
      headerless: (cells: string[]) =>
        cells.length === COURSE_STATION_COLUMNS.length ? COURSE_STATION_COLUMNS : undefined,
    };
    const tables = await readTables(await localFile(file, context), reading, options, (table) => {
      noteStationFlags(table, columns, reading.notes);
      return readStationTable(table, columns, reading.notes);
    });
    context.warn(
      ...tables.flatMap(({ unplaced }) => describeDropped(file.name, { 'no id or no coordinates': unplaced })),
    );
    context.noteReading(reading.notes.summary);
    return context.artifacts.save(SITES, mergeSites(tables.map(({ sites }) => sites)));
  },
);
