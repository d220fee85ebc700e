// `headrace/read`: the parts of a reader of users' files, for what `readDataset` does not cover.
export type { Column, ColumnSpec } from '../lib/read/columns.ts';
export type { TimeColumns, TimeSpec } from '../lib/read/common-columns.ts';
export type { Columns as QueryResult } from '../lib/read/database.ts';
export { decode as readInPieces } from '../lib/read/encoding.ts';
export { type Fault, FaultTally, firstFault, NOTABLE_SHARE, overflowFault, stageRows } from '../lib/read/faults.ts';
export { EmptyFileError, NotATableError, readStart } from '../lib/read/format.ts';
export { canonicalId, groupSpellings, idKey } from '../lib/read/ids.ts';
export { readJsonValues } from '../lib/read/json-records.ts';
export { firstLine, readLines } from '../lib/read/lines.ts';
export { type Notes, type Reading, startReading } from '../lib/read/notes.ts';
export type { NumberOptions } from '../lib/read/number-column.ts';
export type { DecimalMark } from '../lib/read/number-spelling.ts';
export type { TextRecord } from '../lib/read/records.ts';
export type { Batch, ScanColumns } from '../lib/read/scan.ts';
export type { StatedClock } from '../lib/read/stated-clock.ts';
export type { DateOrder, Table, TableOptions, TimeOptions } from '../lib/read/table.ts';
export { readText } from '../lib/read/text.ts';
export { TEMPERATURE_UNITS, type TemperatureUnit, TO_CELSIUS } from '../lib/read/units.ts';
export { type LocalFile, type ReadContext, type UnpackedFile, unpack } from '../lib/read/unpack.ts';
export { quote, quoteAll } from '../lib/wording.ts';
/** Delimited text, record by record, for a file that is too wide or too irregular for `readTables`. */
export * as delimited from './groups/delimited.ts';
/** Finds columns by their names, and reads what a header says of units and of the file. */
export * as headers from './groups/headers.ts';
/** Reads one text as JSON, a number, a time or degrees, in the spellings that files use. */
export * as parse from './groups/parse.ts';
/** Finds out how a table gives its times: in which columns, on which clock, and with which stray dates. */
export * as timeColumns from './groups/time-columns.ts';
