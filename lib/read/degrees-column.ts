import type { Column } from './columns.ts';
import { numberColumn } from './number-column.ts';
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
  const number = await numberColumn(relation, column, { otherwise: readDegrees });
  const letters = hemisphereColumn(relation, column);
  if (letters) return `(CASE WHEN upper(trim(${letters.id})) IN ('S', 'W') THEN -abs(${number}) ELSE ${number} END)`;
  // Where such a column has minus signs, they are what says south or west.
  const isUnsigned = sample.length > 0 && !sample.some((cell) => /^[-−]/.test(cell));
  return SOUTH_OR_WEST.test(column.name) && isUnsigned ? `(-abs(${number}))` : number;
}

/** The nearest column that is named as one of hemispheres, and holds the letters of this one's axis. */
function hemisphereColumn(relation: Relation, column: Column): Column | undefined {
  const letters = /lat|breite|^y$/i.test(column.name)
    ? /^[NS]$/i
    : /lon|lng|laenge|^x$/i.test(column.name)
      ? /^[EW]$/i
      : undefined;
  const { columns } = relation.source;
  const distance = (other: Column): number => Math.abs(columns.indexOf(other) - columns.indexOf(column) - 0.1);
  return columns
    .filter((other) => /^$|lat|lon|hemi|^\W*(n\W*s|e\W*w)\W*$/i.test(other.name))
    .sort((a, b) => distance(a) - distance(b))
    .find((other) => relation.sample(other).length > 0 && relation.sample(other).every((cell) => letters?.test(cell)));
}
