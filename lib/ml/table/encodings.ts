// The ways in which one column's values become one or more features.
import { MOST_CATEGORIES } from '../trees/binning.ts';
import { countValues, type Value } from './columns.ts';

/** The number as it is, and NaN where it is missing. */
interface Plain {
  type: 'plain';
}

/** The number held within its training range, then standardised. A missing one is 0, which is the mean. */
interface Standardised {
  type: 'standardised';
  mean: number;
  deviation: number;
  min: number;
  max: number;
}

/** 1 where the value is missing, and otherwise 0. */
interface MissingFlag {
  type: 'missingFlag';
}

/** The category's place in the list, from 1. Any other category is 0, and a missing one is NaN. */
interface Codes {
  type: 'codes';
  categories: Value[];
}

/** A feature for each listed category, which is 1 in that category's rows. */
interface OneHot {
  type: 'oneHot';
  categories: Value[];
}

export type Encoding = Plain | Standardised | MissingFlag | Codes | OneHot;

/** A category with fewer rows than this has too little to teach, and is treated like one that training never saw. */
const FEWEST_ROWS = 2;
/** A column with more categories than one feature can hold is spread over up to so many features. */
const MOST_CODE_FEATURES = 8;
const LARGEST_FLOAT32 = 3.4e38;

export function fitStandardised(values: Value[]): Encoding[] {
  const known = values.filter((value) => typeof value === 'number');
  const mean = known.reduce((total, value) => total + value, 0) / (known.length || 1);
  const variance = known.reduce((total, value) => total + (value - mean) ** 2, 0) / (known.length || 1);
  const min = known.reduce((least, value) => Math.min(least, value), known[0] ?? 0);
  const max = known.reduce((most, value) => Math.max(most, value), known[0] ?? 0);
  const standardised: Encoding = {
    type: 'standardised',
    mean,
    deviation: min < max ? Math.sqrt(variance) : 0,
    min,
    max,
  };
  return known.length < values.length ? [standardised, { type: 'missingFlag' }] : [standardised];
}

export function fitCodes(values: Value[]): Encoding[] {
  const categories = commonestFirst(values.filter((value) => value !== null));
  const each = MOST_CATEGORIES - 1;
  const features = Math.min(MOST_CODE_FEATURES, Math.ceil(categories.length / each) || 1);
  return Array.from({ length: features }, (_, index) => ({
    type: 'codes',
    categories: categories.slice(index * each, (index + 1) * each),
  }));
}

export function fitOneHot(values: Value[], most: number): Encoding[] {
  return [{ type: 'oneHot', categories: commonestFirst(values).slice(0, most) }];
}

function commonestFirst(values: Value[]): Value[] {
  const common = [...countValues(values)].filter(([, rows]) => rows >= FEWEST_ROWS);
  return common.sort((a, b) => b[1] - a[1]).map(([category]) => category);
}

/** The names of the features that an encoding makes of a column. */
export function featureNames(encoding: Encoding, column: string): string[] {
  if (encoding.type === 'oneHot') return encoding.categories.map((category) => `${column} = ${category ?? 'missing'}`);
  return [encoding.type === 'missingFlag' ? `${column} is missing` : column];
}

/** Calls `set` with the features of each row, counted from the encoding's first. Those that it leaves out are 0. */
export function encode(
  encoding: Encoding,
  values: Value[],
  set: (row: number, feature: number, value: number) => void,
): void {
  const placeOf = 'categories' in encoding ? categoryFinder(encoding.categories) : () => -1;
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (encoding.type === 'oneHot') {
      const place = placeOf(value);
      if (place >= 0) set(row, place, 1);
    } else if (encoding.type === 'codes') {
      set(row, 0, value === null ? Number.NaN : placeOf(value) + 1);
    } else {
      set(row, 0, encodeNumber(encoding, value));
    }
  }
}

function encodeNumber(encoding: Plain | Standardised | MissingFlag, value: Value): number {
  if (encoding.type === 'missingFlag') return Number(value === null);
  if (encoding.type === 'plain')
    return typeof value === 'number' ? clamp(value, -LARGEST_FLOAT32, LARGEST_FLOAT32) : Number.NaN;
  const { mean, deviation, min, max } = encoding;
  return typeof value === 'number' && deviation > 0 ? (clamp(value, min, max) - mean) / deviation : 0;
}

function clamp(value: number, min: number, max: number): number {
  return Math.max(min, Math.min(max, value));
}

/** Finds a category's place, or −1. One that is not listed as it is may be spelled otherwise: `ROME`, or `74` for `074`. */
function categoryFinder(categories: Value[]): (value: Value) => number {
  const places = new Map(categories.map((category, place) => [category, place]));
  let placesByKey: Map<string, number> | undefined;
  return (value) => {
    let place = places.get(value);
    if (place !== undefined || value === null) return place ?? -1;
    // Reversed, so that the commonest spelling has the last word.
    placesByKey ??= new Map(categories.map((category, at) => [spellingKey(category), at] as const).reverse());
    place = placesByKey.get(spellingKey(value)) ?? -1;
    places.set(value, place);
    return place;
  };
}

function spellingKey(category: Value): string {
  return String(category ?? '')
    .normalize('NFKC')
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(/\.$/, '')
    .replace(/^0*(\d+)(\.0+)?$/, '$1');
}
