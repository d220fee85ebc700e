import { createMatrix, type Matrix } from '../matrix.ts';
import { type TableColumn, type TableRow, type Value, valuesOf } from './columns.ts';
import { type Encoding, encode, featureNames, fitCodes, fitOneHot, fitStandardised } from './encodings.ts';

/** How rows become a matrix. It is plain data: store it with the model that it feeds. */
export interface Encoder {
  /** One for each column of the matrix: its name, and the table's column that it comes from. */
  features: { name: string; column: string }[];
  /** The columns of the matrix that hold category codes. Pass them to a tree learner as `categorical`. */
  categorical: number[];
  /** What `encodeRows` does, in order. Its shape is not part of the API. */
  recipe: Instruction[];
}

interface Instruction {
  column: string;
  /** Of a date: the part that is encoded. */
  part?: DatePart;
  encoding: Encoding;
  /** The first column of the matrix that it fills. */
  first: number;
}

const DATE_PARTS = {
  time: (date: Date): number => date.getTime() / 86_400_000,
  month: (date: Date): number => date.getUTCMonth() + 1,
  day: (date: Date): number => date.getUTCDate(),
  weekday: (date: Date): number => date.getUTCDay() || 7,
  hour: (date: Date): number => date.getUTCHours(),
};

type DatePart = keyof typeof DATE_PARTS;

/** A linear model or a network gets these as categories, since their effect does not rise steadily. */
const CYCLIC: (DatePart | undefined)[] = ['month', 'weekday', 'hour'];

/** How many categories of a column are one-hot. Many columns share a total, since a linear fit slows with its cube. */
const ONE_HOT = { least: 25, most: 100, inAll: 500 };

/**
 * Learns from training rows how to turn the given columns into numbers. A date becomes its time, month, day, weekday
 * and hour.
 *
 * - `'dense'`, the default, is for linear models and networks. Numbers are held within their training range and
 *   standardised, a missing one gets the mean and a flag, and a column's commonest categories, up to 100, are one-hot.
 * - `'trees'` is for boosting and forests. Numbers stay as they are, a missing value is NaN, and categories get codes.
 *
 * A category that training never saw is treated like the rarest ones.
 *
 *     const encoder = fitEncoder(trainingRows, [{ name: 'age', kind: 'number' }, { name: 'port', kind: 'text' }]);
 *     const x = encodeRows(encoder, newRows);
 */
export function fitEncoder(rows: TableRow[], columns: TableColumn[], style: 'dense' | 'trees' = 'dense'): Encoder {
  const encoder: Encoder = { features: [], categorical: [], recipe: [] };
  const textColumns = columns.filter(({ kind }) => kind === 'text').length;
  const mostOneHot = Math.max(ONE_HOT.least, Math.min(ONE_HOT.most, Math.floor(ONE_HOT.inAll / textColumns)));
  for (const { name: column, kind } of columns) {
    const read = columnReader(rows, column);
    for (const part of kind === 'date' ? (Object.keys(DATE_PARTS) as DatePart[]) : [undefined]) {
      const values = read(part);
      if (part && part !== 'time' && new Set(values.filter((value) => value !== null)).size < 2) continue;
      for (const encoding of chooseEncodings(values, kind, part, { style, mostOneHot })) {
        const first = encoder.features.length;
        const names = featureNames(encoding, part ? `${column} (${part})` : column);
        encoder.recipe.push({ column, ...(part && { part }), encoding, first });
        encoder.features.push(...names.map((name) => ({ name, column })));
        if (encoding.type === 'codes') encoder.categorical.push(first);
      }
    }
  }
  return encoder;
}

/** The rows as a matrix with a column for each of the encoder's features. */
export function encodeRows({ features, recipe }: Encoder, rows: TableRow[]): Matrix {
  const matrix = createMatrix(rows.length, features.length);
  let reader: { column: string; read: ReturnType<typeof columnReader> } | undefined;
  for (const { column, part, encoding, first } of recipe) {
    if (reader?.column !== column) reader = { column, read: columnReader(rows, column) };
    encode(encoding, reader.read(part), (row, feature, value) => {
      matrix.values[row * matrix.columns + first + feature] = value;
    });
  }
  return matrix;
}

function chooseEncodings(
  values: Value[],
  kind: TableColumn['kind'],
  part: DatePart | undefined,
  { style, mostOneHot }: { style: 'dense' | 'trees'; mostOneHot: number },
): Encoding[] {
  if (style === 'trees') return kind === 'text' ? fitCodes(values) : [{ type: 'plain' }];
  return kind === 'text' || CYCLIC.includes(part) ? fitOneHot(values, mostOneHot) : fitStandardised(values);
}

/** Gives a column's values, or one part of its dates. The dates are parsed once for all parts. */
function columnReader(rows: TableRow[], column: string): (part?: DatePart) => Value[] {
  const values = valuesOf(rows, column);
  let dates: Date[] | undefined;
  return (part) => {
    if (!part) return values;
    // Read as UTC, so that the parts are those written, whatever this machine's time zone.
    dates ??= values.map((value) => new Date(String(value).replace(/T[\d:.]+$/, '$&Z')));
    return dates.map((date) => (Number.isNaN(date.getTime()) ? null : DATE_PARTS[part](date)));
  };
}
