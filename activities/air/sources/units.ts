// Whether a table's values are µg/m³, or can be turned into them.

import { InputError } from 'headrace/pipeline';
import { type Column, headers, type Notes, quote, type Table } from 'headrace/read';
import { concentrationOf } from '../aqi.ts';
import type { Units } from '../params.ts';

const SPELLINGS: [Units | 'index', RegExp][] = [
  ['ug/m3', /micro|(?<![a-z])[uµμ]g|g\/m.*LC/i],
  ['mg/m3', /milligram|(?<![a-z])mg[\W_]*m/i],
  ['index', /aqi|index/i],
];
const NO_MASS_OF_PM25 = /(?<![a-z])(pp[mb]|parts per|particles|no2|so2|o3|ozone|pm\W?10)(?![a-z\d])|\/ ?(cm[3³]|dl)/i;
const INDEX_CURE = 'Give --units aqi for the US index since 2024, or --units aqi-2012 for the one before';

const unitsIn = (text: string): Units | 'index' | undefined =>
  SPELLINGS.find(([, spelling]) => spelling.test(text))?.[0];

/** From the name of the column of values, the cells of a column of units, or `--units`. Undefined where none says. */
export function settleUnits(
  table: Table,
  column: Column,
  cells: string[],
  given: Units | undefined,
  notes: Notes,
): Units | undefined {
  const refuse = (cause: string): InputError => new InputError(cause, { file: table.name });
  const found = [...new Set([headers.labelOf(column), ...cells].flatMap((text) => unitsIn(text) ?? []))];
  if (found.length > 1)
    throw refuse(`its values are in several units: ${found.join(' and ')}. Give each a file of its own.`);
  const [stated] = found;
  if (stated === 'index' && !given?.startsWith('aqi'))
    throw refuse(
      `${quote(column.name)} holds an air quality index, not µg/m³. ${INDEX_CURE}. No other index can be read.`,
    );
  const foreign = [headers.labelOf(column), ...cells].find(
    (text) => NO_MASS_OF_PM25.test(text) && !/pm\W?2[._,]?5.*[uµμ]g/i.test(text),
  );
  if (foreign) throw refuse(`its values are marked as ${quote(foreign)}, which is no mass of PM2.5.`);
  const units = stated === 'index' ? given : (stated ?? given);
  if (given) notes.flag('--units', units === given, `${table.name} says that its values are in ${stated}`);
  return units;
}

export function toMicrograms(units: Units | undefined): (value: number) => number {
  if (units === 'aqi' || units === 'aqi-2012') return (value) => concentrationOf(value, units);
  return units === 'mg/m3' ? (value) => 1000 * value : (value) => value;
}

/** For values whose unit nothing gives. Sites such as aqicn.org export an index under the name `pm25`. */
export function describeDoubts(table: Table, column: Column, values: number[], isDaily: boolean): string[] {
  const read = `${table.name}: ${quote(column.name)} is read as µg/m³, but`;
  if (values.length > 0 && values.every((value) => Number.isInteger(value) && (isDaily || value <= 500)))
    return [
      `${read} names no unit and holds only whole numbers, as AQI values do. ${INDEX_CURE}, if so; or else --units ug/m3.`,
    ];
  const isTiny = values.length >= 24 && values.every((value) => value < 1);
  return isTiny ? [`${read} every value is below 1. If they are mg/m³, give --units mg/m3.`] : [];
}
