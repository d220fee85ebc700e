import type { Column } from './columns.ts';
import { numberColumn } from './number-column.ts';
import { readNumber } from './number-spelling.ts';
import type { Relation } from './relation.ts';

const NUMBER = String.raw`\d+(?:[.,]\d+)?`;
const DEGREES = new RegExp(
  String.raw`^([NSEW])?\s*([-+−])?(${NUMBER})(?:\s*[°º:]?\s*(?:(?<=[°º:\s])(${NUMBER})\s*['′’:]?\s*(?:(?<=['′’:\s])(${NUMBER})\s*(?:["″”]|'')?)?)?)?\s*([NSEW])?$`,
  'i',
);
const SOUTH_OR_WEST = /[([]\s*(°|deg\w*)?\s*(s|w|south|west)\s*[)\]]|°\s*[sw]$|[_ ](south|west)$/i;

/** Signed degrees from a cell such as `50.1N`, `W 10.5°` or `50°07'12"S`. */
export function readDegrees(cell: string): number | undefined {
  const [, before, sign, degrees, minutes = '0', seconds = '0', after] = DEGREES.exec(cell.trim()) ?? [];
  const hemisphere = (before ?? after)?.toUpperCase();
  const [whole, ...parts] = [degrees ?? '', minutes, seconds].map((part) => Number(part.replace(',', '.')));
  if (degrees === undefined || (before && after) || parts.some((part) => part >= 60)) return undefined;
  const isNegative = sign === '-' || sign === '−';
  if (isNegative && (hemisphere === 'N' || hemisphere === 'E')) return undefined;
  return (isNegative || hemisphere === 'S' || hemisphere === 'W' ? -1 : 1) * (whole + parts[0] / 60 + parts[1] / 3600);
}

/** SQL for a latitude or longitude. Its hemisphere may stand in the cell, in the next column, or in the column's name. */
export async function degreesColumn(relation: Relation, column: Column): Promise<string> {
  const sample = relation.sample(column);
  const isPlain = (cell: string): boolean => Object.values(readNumber(cell)).some((value) => value !== undefined);
  const number = await numberColumn(relation, column, false, readDegrees);
  const { columns } = relation.source;
  const next = columns[columns.findIndex(({ id }) => id === column.id) + 1];
  const letters = next ? relation.sample(next) : [];
  const namesHemisphere = /^$|lat|lon|hemi|^\W*(n\W*s|e\W*w)\W*$/i.test(next?.name ?? '');
  if (namesHemisphere && letters.length > 0 && letters.every((cell) => /^[NSEW]$/i.test(cell)))
    return `(CASE WHEN upper(trim(${next.id})) IN ('S', 'W') THEN -abs(${number}) ELSE ${number} END)`;
  // Where such a column has minus signs, they are what says south or west.
  const isUnsigned = sample.length > 0 && sample.every((cell) => !isPlain(cell) || !/^[-−]/.test(cell));
  return SOUTH_OR_WEST.test(column.name) && isUnsigned ? `(-abs(${number}))` : number;
}
