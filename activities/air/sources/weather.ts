import { headers, type Table, TO_CELSIUS } from 'headrace/read';
import type { Clock } from './clock.ts';
import type { Variable, WeatherRows } from './series.ts';

type Kind = Exclude<Variable, 'windEast' | 'windNorth'> | 'direction' | 'windRun';

/** On names without case or punctuation, which may end in a unit. */
const NAMES: Record<Kind, RegExp> = {
  temperature: /^(air|mean)?temp(?!.*flag)|^(t2m|tavg|tmax|tmp[cf])$/,
  dewPoint: /^dewp(?!.*flag)|^dwp[tcf]$/,
  humidity: /^(rel(ative)?)?humidity|^(rh|rhum)$/,
  pressure: /^(surface|sealevel|air)?pres|^slp$/,
  direction: /^winddir|^(cbwd|wd|wdir)$/,
  wind: /^windspeed|^(wind|wspm|wspd|ws|awnd)$/,
  windRun: /^iws$/,
  rain: /^(precip|rain)|^(prcp|ir)$/,
};
const COMPASS = 'N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW'.split(' ');

export const kindOf = (name: string): Kind | undefined =>
  (Object.keys(NAMES) as Kind[]).find((kind) => NAMES[kind].test(headers.keyOf(name)));

/** A column's cells, with its name and unit. A direction is degrees, or a point of the compass. */
type WeatherColumn = { name: string; unit?: string; cells: (number | string | null)[] };

/** Undefined where the table has no weather. */
export async function readWeatherTable(table: Table, clock: Clock): Promise<WeatherRows | undefined> {
  const columns = table.columns.filter(({ name }) => kindOf(name));
  if (columns.length === 0) return undefined;
  const cells: string[] = [];
  for (const column of columns)
    cells.push(
      `${kindOf(column.name) === 'direction' ? table.text(column) : await table.number(column)} AS ${column.id}`,
    );
  const { minute, ...found } = await table.query<Record<string, number>>(
    `SELECT * FROM (SELECT ${clock.minute} AS minute, ${cells} FROM rows) WHERE minute IS NOT NULL ORDER BY minute`,
  );
  return weatherRows(
    minute,
    columns.map((column) => ({ name: column.name, unit: column.unit, cells: found[column.id] })),
    clock.endsHours ? 60 : 0,
  );
}

export function weatherRows(minutes: number[], columns: WeatherColumn[], back = 0): WeatherRows {
  const daily = minutes.every((minute) => minute % 1440 === 0);
  const hour = Int32Array.from(minutes, (minute) =>
    daily ? minute / 60 + 23 : Math.floor((minute - Math.sign(back)) / 60),
  );
  const find = (kind: Kind): WeatherColumn | undefined => columns.find(({ name }) => kindOf(name) === kind);
  const values: WeatherRows['values'] = {};
  for (const kind of ['temperature', 'dewPoint', 'humidity', 'pressure', 'wind', 'rain'] as const) {
    const column = find(kind);
    if (column) values[kind] = inUsualUnit(column);
  }
  const [directions, run] = [find('direction')?.cells, find('windRun')];
  if (run && !values.wind) {
    // The UCI file sums the speed for as long as the direction holds.
    values.wind = inUsualUnit(run).map((total, at, all) =>
      directions?.[at] === directions?.[at - 1] && total > all[at - 1] ? total - all[at - 1] : total,
    );
  }
  if (directions) {
    const along = (part: (angle: number) => number): Float32Array =>
      Float32Array.from(directions, (cell, at) =>
        /^c(v|alm)$/i.test(String(cell)) ? 0 : -part(radiansOf(cell)) * (values.wind?.[at] ?? 1),
      );
    [values.windEast, values.windNorth] = [along(Math.sin), along(Math.cos)];
  }
  return { hour, values };
}

function radiansOf(cell: WeatherColumn['cells'][0]): number {
  const point = COMPASS.indexOf(String(cell).toUpperCase());
  return ((point >= 0 ? point * 22.5 : Number.parseFloat(String(cell))) * Math.PI) / 180;
}

const FACTORS: [RegExp, number][] = [
  [/km\W?h/i, 1 / 3.6],
  [/mp\W?h/i, 0.447],
];

function inUsualUnit({ name, unit = '', cells }: WeatherColumn): Float32Array {
  const label = `${name} ${unit}`.trim();
  const isTemperature = kindOf(name) === 'temperature' || kindOf(name) === 'dewPoint';
  const { zero, factor } = isTemperature
    ? TO_CELSIUS[headers.temperatureUnitIn(label) ?? 'celsius']
    : { zero: 0, factor: FACTORS.find(([spelling]) => spelling.test(label))?.[1] ?? 1 };
  return Float32Array.from(cells, (cell) =>
    typeof cell === 'number' && cell > -999 ? (cell - zero) * factor : Number.NaN,
  );
}
