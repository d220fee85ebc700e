import { InputError } from '../errors.ts';

export interface Column {
  /** As in the file. */
  name: string;
  /** Its name in the relation `rows`, which owes nothing to the file. */
  id: string;
  /** The DuckDB type; `VARCHAR` throughout a text file. */
  type: string;
}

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

export function findColumn(header: Header, spec: ColumnSpec): Column | undefined {
  for (const name of spec.given === undefined ? spec.names : [spec.given]) {
    const key = nameKey(name);
    const alike = header.columns.filter((column) => (key ? nameKey(column.name) === key : column.name === name));
    const matches = alike.length > 1 ? alike.filter((column) => column.name === name) : alike;
    if (matches.length === 1) return matches[0];
    if (alike.length > 1) {
      throw new InputError(`several columns could hold the ${spec.what}: ${list(alike)}. Rename all but one.`, {
        file: header.name,
        line: header.headerLine,
      });
    }
  }
  if (spec.given !== undefined) throw missingColumn(header, spec);
  return undefined;
}

export function missingColumn(header: Header, { what, names, flag, given }: ColumnSpec): InputError {
  const present = `The columns are ${list(header.columns)}.`;
  const rename = `call it ${names.slice(0, 3).map(quote).join(' or ')}`;
  const cause =
    given === undefined
      ? `there is no column for the ${what}. ${present} ${flag ? `Name it with ${flag}, or` : 'Add one, and'} ${rename}.`
      : `there is no column ${quote(given)} for the ${what}. ${present} Give one of them${flag ? ` to ${flag}` : ''}.`;
  return new InputError(cause, { file: header.name, line: header.headerLine });
}

/** A user's text, made fit for a one-line message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

function list(columns: Column[]): string {
  const shown = columns.slice(0, 40).map((column) => quote(column.name));
  return shown.join(', ') + (columns.length > shown.length ? ` and ${columns.length - shown.length} more` : '');
}
