import { InputError } from '../errors.ts';
import { quote, quoteAll } from '../wording.ts';

/** A column of a table that is being read. */
export interface Column {
  /** As in the file. */
  name: string;
  /** Its name in the relation `rows`, which owes nothing to the file. */
  id: string;
  /** The DuckDB type; `VARCHAR` throughout a text file. */
  type: string;
  /** From a row of units below the header. */
  unit?: string;
}

/** Describes a column to look for: what it holds, the names that it goes by, and the flag that can name it. */
export interface ColumnSpec {
  /** Such as 'pickup time'. */
  what: string;
  /** In order of preference. */
  names: readonly string[];
  /** Such as '--time-column'. */
  flag?: string;
  /** The flag's value: it wins, and is an InputError when the file lacks it. */
  given?: string;
}

interface Header {
  name: string;
  headerLine?: number;
  columns: Column[];
}

/** A name without letter case, accents, spaces or punctuation. */
export function nameKey(name: string): string {
  return name
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** A unit or a note: in brackets, or such as `°C`, `UTC` or `N/S` at the name's end. */
const NOTE =
  /[([{][^)\]}]*[)\]}]|[\s_,]*[°º]\s*\w?\s*$|[\s_,]+(utc|gmt|lst|local|n\/s|e\/w|(deg_?)?[cfk]|celsius|fahrenheit|kelvin|deg|degrees|dd|ft|feet|m|[uµμm]g[/_]?m[3³])\s*$/gi;

/** A note that gives a unit, a clock, an axis or a format, and so leaves the column's meaning as it is. */
const PLAIN_NOTE =
  /^(|[xyzcfkms%#]|.*[°º].*|deg.*|celsius|fahrenheit|kelvin|tenths|[uµμm]g ?\/ ?m.*|aqi|ft|feet|ms|secs?|seconds|utc.*|gmt.*|lst|lt|hnl|local.*|[a-z]{1,3}[sde]t|\w+\/\w+|wgs ?84|dd|n|no\.?|total|count|id|[ymdhs:/. -]{4,})$/i;

/** Whether the name has a note in brackets that may change what the column holds, as `Rides (cancelled)` has. */
export function hasTellingNote(name: string): boolean {
  return [...name.normalize('NFKC').matchAll(/[([{]([^)\]}]*)[)\]}]/g)].some(
    ([, note]) => !PLAIN_NOTE.test(note.trim()),
  );
}

/** `nameKey` without a unit or a note: `Temp (°C)` gives `temp`. */
export function bareKey(name: string): string {
  return nameKey(name.normalize('NFKC').replace(NOTE, ''));
}

/** A column's name, with its unit where the file gives one apart. */
export function labelOf({ name, unit }: Column): string {
  return unit ? `${name} (${unit})` : name;
}

/** How many of the `expected` keys some cells name. */
export function knownNames(cells: string[], expected: Set<string>): number {
  const names = cells.filter((cell) => cell && cell.length < 200);
  return new Set(names.flatMap((name) => [nameKey(name), bareKey(name)].find((key) => expected.has(key)) ?? [])).size;
}

/** Finds the column that a spec describes. An exact name wins over one with a unit, and that over one with another note. */
export function findColumn(header: Header, spec: ColumnSpec): Column | undefined {
  const plainKey = (name: string): string => (hasTellingNote(name) ? '' : bareKey(name));
  for (const keyOf of [nameKey, plainKey, bareKey]) {
    const keys = header.columns.map((column) => keyOf(column.name));
    for (const name of spec.given === undefined ? spec.names : [spec.given]) {
      const key = nameKey(name);
      const alike = header.columns.filter((column, at) => (key ? keys[at] === key : column.name === name));
      const matches = alike.length > 1 ? alike.filter((column) => column.name === name) : alike;
      if (matches.length === 1) return matches[0];
      if (alike.length === 0 || (keyOf !== nameKey && !spec.flag)) continue;
      const cure = keyOf !== nameKey ? `Choose one with ${spec.flag}.` : 'Rename all but one.';
      throw new InputError(`several columns could hold the ${spec.what}: ${list(alike)}. ${cure}`, {
        file: header.name,
        line: header.headerLine,
      });
    }
  }
  if (spec.given !== undefined) throw missingColumn(header, spec);
  return undefined;
}

/** The same spec, for a table that need not have the flag's column, as the flag may be meant for another file. */
export function ifPresent(spec: ColumnSpec): ColumnSpec {
  return { ...spec, names: spec.given === undefined ? spec.names : [spec.given, ...spec.names], given: undefined };
}

/** Whether the name is that of the row numbers that pandas, R or Spark write beside the data. */
export function isIndexName(name: string): boolean {
  return /^(|unnamed:? ?\d+(\.\d+)?|\.\.\.\d+|index|level_\d|__index_level_\d+__|row\.?names)$/i.test(name);
}

/** Whether the text labels a row or a column that sums up the others, as `Total` and `Average` do. */
export function isTotalName(name: string): boolean {
  return /^((grand |sub-?)?totals?|sum|average|mean):?$/i.test(name);
}

/** The error for a column that was not found. It lists the columns that there are, and says how to name one. */
export function missingColumn(header: Header, { what, names, flag, given }: ColumnSpec): InputError {
  const present = `The columns are ${list(header.columns)}.`;
  const rename = `call it ${names.slice(0, 3).map(quote).join(' or ')}`;
  const cause =
    given === undefined
      ? `there is no column for the ${what}. ${present} ${flag ? `Name it with ${flag}, or` : 'Add one, and'} ${rename}.`
      : `there is no column ${quote(given)} for the ${what}. ${present} Give one of them${flag ? ` to ${flag}` : ''}.`;
  return new InputError(cause, { file: header.name, line: header.headerLine });
}

function list(columns: Column[]): string {
  return quoteAll(
    columns.map(({ name }) => name),
    40,
  );
}
