// A table's temperatures: their unit, and whether they can be believed.

import { InputError } from 'headrace/pipeline';
import { type Column, headers, type Notes, quote, type Table, type TemperatureUnit, TO_CELSIUS } from 'headrace/read';
import { percent } from 'headrace/report';
import { isdTemperature } from './isd.ts';

/** Just beyond the world's records, in °C. */
export const [COLDEST, HOTTEST] = [-90, 60];
/** What archives write for a reading that is missing. */
const MISSING = [-9999, -999.9, -999, -99.9, -99, 999, 999.9, 9999, 9999.9];
const ALWAYS_CELSIUS = /^(lufttemperatur|tt(tu|10|ter))$/;

interface Temperatures {
  /** SQL for °C. A mark for a missing reading, such as -999, stays as it is. */
  celsius: string;
  /** SQL for whether the source itself doubts the value. */
  suspect: string;
  /** Absent where neither the file nor the user has said, and °C is assumed. */
  unit?: TemperatureUnit;
}

/** `given` is `--units`, and `usual` the unit of the model's own readings. */
export async function findTemperatures(
  table: Table,
  column: Column,
  { given, usual }: { given?: TemperatureUnit; usual?: TemperatureUnit },
  notes: Notes,
): Promise<Temperatures> {
  const isd = isdTemperature(table, column);
  const stated = isd ? 'tenths' : await statedUnit(table, column);
  if (given)
    notes.flag('--units', !stated || stated === given, `${table.name} says that ${quote(column.name)} is in ${stated}`);
  if (given && stated && stated !== given)
    notes.warn(`${table.name}: it is read in ${stated}, as it says, and not by --units.`);
  const unit = stated ?? given ?? usual;
  const written = isd?.tenths ?? (await table.number(column));
  const { zero, factor } = TO_CELSIUS[unit ?? 'celsius'];
  const converted = `(CASE WHEN ${written} IN (${MISSING}) THEN ${written} ELSE (${written} - ${zero}) * ${factor} END)`;
  return {
    celsius: zero === 0 && factor === 1 ? written : converted,
    suspect: isd?.suspect ?? 'false',
    unit,
  };
}

async function statedUnit(table: Table, column: Column): Promise<TemperatureUnit | undefined> {
  const named = ALWAYS_CELSIUS.test(headers.keyOf(column.name))
    ? 'celsius'
    : headers.temperatureUnitIn(headers.labelOf(column));
  const units = table.find({
    what: 'unit',
    names: ['unit', 'units', 'temperature_unit', 'temp_unit', 'units_of_measure'],
  });
  if (named || !units) return named;
  const { cell } = await table.query<{ cell: string | null }>(
    `SELECT DISTINCT ${table.text(units)} AS cell FROM rows LIMIT 50`,
  );
  const found = [...new Set(cell.flatMap((text) => headers.temperatureUnitIn(text ?? '') ?? []))].sort();
  if (found.length <= 1) return found[0];
  throw new InputError(`its temperatures are in ${found.join(' and ')}. Give each unit a file of its own.`, {
    file: table.name,
  });
}

/** Refuses values that are in another unit, or are no temperatures. It reads `staged`. */
export async function checkValues(
  table: Table,
  column: Column,
  { celsius, unit }: Temperatures,
  notes: Notes,
): Promise<void> {
  const found = await table.query<
    Record<'n' | 'zeros' | 'least' | 'warm' | 'hot' | 'kelvins' | 'wild' | 'kinds', number>
  >(
    `SELECT count(*) AS n, count(*) FILTER (value = 0) AS zeros, min(value) AS least,
            count(*) FILTER (value > 46 AND value < 135) AS warm, count(*) FILTER (value > 54 AND value < 135) AS hot,
            count(*) FILTER (value BETWEEN 200 AND 335) AS kelvins,
            count(*) FILTER (value NOT BETWEEN ${COLDEST} AND ${HOTTEST}) AS wild,
            count(DISTINCT value) FILTER (value NOT BETWEEN ${COLDEST} AND ${HOTTEST}) AS kinds
     FROM staged WHERE value NOT IN (${MISSING.map((mark) => `${mark}::FLOAT`)})`,
  );
  const [n] = found.n;
  const share = (key: keyof typeof found): number => (found[key][0] > Math.min(2, n / 2) ? found[key][0] / n : 0);
  // One impossible value, again and again, marks a missing reading.
  const wild = found.kinds[0] > 1 || found.wild[0] === n ? share('wild') : 0;
  const about = (above: number, cause: string): Promise<InputError> =>
    table.errorAt(
      `${celsius} NOT BETWEEN ${COLDEST} AND ${above} AND ${celsius} NOT IN (${MISSING})`,
      column,
      (cell) => `${quote(cell.trim())} ${cause}`,
    );
  if (!unit && share('kelvins') > 0.9)
    throw await about(200, 'is not a temperature in °C. If the readings are in kelvins, give --units kelvin.');
  if (!unit && (share('hot') > 0.02 || wild > 0.1)) {
    const cure =
      'If the readings are in Fahrenheit, give --units fahrenheit; in tenths of °C, --units tenths; in °C after all, --units celsius.';
    throw await about(54, `is not a temperature in °C, and too many are like it to trust the rest. ${cure}`);
  }
  if (wild > 0.25)
    throw await about(
      HOTTEST,
      `is not a temperature in ${unit}, and too many are like it to trust the rest. Check --units.`,
    );
  if (!unit && share('warm') > 0.01) {
    const cause = `is read as °C, and ${percent(share('warm'))} of the readings are as hot. If they are in Fahrenheit, give --units fahrenheit.`;
    notes.warn((await about(46, cause)).message);
  }
  // The course's precipitation file has the same five columns and no header.
  if (n >= 50 && found.least[0] === 0 && share('zeros') > 0.5) {
    throw new InputError('this looks like precipitation, not temperature: most values are 0, and none is below.', {
      file: table.name,
    });
  }
}
