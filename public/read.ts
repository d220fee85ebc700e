// `headrace/read`: the parts of a reader of users' files.
export {
  type Column,
  type ColumnSpec,
  findColumn,
  hasTellingNote,
  ifPresent,
  isIndexName,
  labelOf,
  missingColumn,
  nameKey,
} from '../lib/read/columns.ts';
export {
  findDateParts,
  HOUR_NAMES,
  holdsDates,
  holdsTimesOfDay,
  LATITUDE,
  LONGITUDE,
  likelyUnreadable,
} from '../lib/read/common-columns.ts';
export type { Columns } from '../lib/read/database.ts';
export { readDegrees } from '../lib/read/degrees-column.ts';
export { decode } from '../lib/read/encoding.ts';
export { type Fault, FaultTally, firstFault, NOTABLE_SHARE, overflowFault } from '../lib/read/faults.ts';
export { EmptyFileError, NotATableError, readStart } from '../lib/read/format.ts';
export { canonicalId, describeSpellings, groupSpellings, idKey } from '../lib/read/ids.ts';
export { isObject, type Json, parseJson } from '../lib/read/json.ts';
export { readJsonValues } from '../lib/read/json-records.ts';
export { readHead, SEPARATOR_LINE, SEPARATORS, split } from '../lib/read/layout.ts';
export { firstLine, readLines } from '../lib/read/lines.ts';
export { type Notes, type Reading, startReading } from '../lib/read/notes.ts';
export { type DecimalMark, decimalMarkOf, readNumber } from '../lib/read/number-spelling.ts';
export { preambleValue } from '../lib/read/preamble.ts';
export { isComment, readRecords, type TextRecord } from '../lib/read/records.ts';
export { placeZoneAbove, type StatedClock, statedClock, zoneAbove } from '../lib/read/stated-clock.ts';
export { describeStrayDays, realDays } from '../lib/read/stray-dates.ts';
export type { DateOrder, Table, TableOptions, TimeOptions } from '../lib/read/table.ts';
export { readText } from '../lib/read/text.ts';
export { DAY, needsOrder, readTime } from '../lib/read/time-spelling.ts';
export {
  metresPerUnit,
  TEMPERATURE_UNITS,
  type TemperatureUnit,
  TO_CELSIUS,
  temperatureUnitIn,
} from '../lib/read/units.ts';
export { type LocalFile, type ReadContext, scratchPath, type UnpackedFile, unpack } from '../lib/read/unpack.ts';
export type { FileNotes } from '../lib/runs/handed.ts';
export { quote, quoteAll } from '../lib/wording.ts';
