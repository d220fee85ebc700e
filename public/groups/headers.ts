// `headers`, of `headrace/read`.
export {
  findColumn,
  hasTellingNote,
  ifPresent,
  isIndexName,
  isTotalName,
  labelOf,
  missingColumn,
  nameKey as keyOf,
} from '../../lib/read/columns.ts';
export { HOUR_NAMES, LATITUDE, LONGITUDE } from '../../lib/read/common-columns.ts';
export { preambleValue as valueAbove } from '../../lib/read/preamble.ts';
export { metresPerUnit, temperatureUnitIn } from '../../lib/read/units.ts';
