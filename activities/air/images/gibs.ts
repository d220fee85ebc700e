// NASA GIBS's geographic grid: 512-pixel tiles from (−180, 90), each 288° ÷ 2^level wide.
import { type Box, formatDay, type ServiceFile } from 'headrace/pipeline';
import { SIZE } from './picture.ts';

const TILE_PIXELS = 512;

/** The tile matrix sets, each with its deepest level. They share the grid, and differ in how far down it they go. */
const MATRIX_SETS = { '250m': 8, '500m': 7, '1km': 6, '2km': 5, '31.25m': 11, '15.625m': 12, '16km': 2 };
/** Deeper tiles than MODIS has would add nothing at the models' size. */
const DEEPEST_LEVEL = 8;

/** How a layer's tiles are published. GIBS serves each layer in one way, and answers 400 to the others. */
export interface Tiling {
  matrixSet: keyof typeof MATRIX_SETS;
  extension: 'jpg' | 'png';
}

interface Tile {
  level: number;
  row: number;
  column: number;
  bounds: Box;
}

export function tilesOf([west, south, east, north]: Box, level: number): Tile[] {
  const span = 288 / 2 ** level;
  const range = (from: number, to: number): number[] =>
    Array.from(
      { length: Math.max(1, Math.ceil(to / span) - Math.floor(from / span)) },
      (_, at) => Math.floor(from / span) + at,
    );
  return range(90 - north, 90 - south).flatMap((row) =>
    range(west + 180, east + 180).map((column) => {
      const [left, top] = [column * span - 180, 90 - row * span];
      return { level, row, column, bounds: [left, top - span, left + span, top] };
    }),
  );
}

/** Every way that a layer may be published, the likeliest first. */
export function tilingsFor(sparse: boolean): Tiling[] {
  const usual: Tiling = sparse ? { matrixSet: '2km', extension: 'png' } : { matrixSet: '250m', extension: 'jpg' };
  const matrixSets = new Set([usual.matrixSet, ...(Object.keys(MATRIX_SETS) as Tiling['matrixSet'][])]);
  const extensions = new Set([usual.extension, 'jpg', 'png'] as const);
  return [...matrixSets].flatMap((matrixSet) => [...extensions].map((extension) => ({ matrixSet, extension })));
}

/** The tilings that are left once GIBS has refused the first. Undefined where it refused for another reason. */
export function tilingsAfter([refused, ...others]: Tiling[], refusal: string): Tiling[] | undefined {
  const reason = / answered 400(.*)/s.exec(refusal)?.[1] ?? '';
  if (/TILEMATRIXSET/i.test(reason)) return others.filter(({ matrixSet }) => matrixSet !== refused.matrixSet);
  if (/FORMAT is invalid/i.test(reason)) return others.filter(({ extension }) => extension !== refused.extension);
  return undefined;
}

/** The coarsest level that has two pixels for each that the models see, or else the deepest that there is. */
export function levelFor([west, south, east, north]: Box, { matrixSet }: Tiling): number {
  const degrees = Math.max(east - west, north - south);
  const wanted = Math.ceil(Math.log2((2 * SIZE * 288) / (TILE_PIXELS * degrees)));
  return Math.max(0, Math.min(MATRIX_SETS[matrixSet], DEEPEST_LEVEL, wanted));
}

export function tileFile(layer: string, tiling: Tiling, day: number, { level, row, column }: Tile): ServiceFile {
  return {
    service: 'gibs',
    baseUrl: 'https://gibs.earthdata.nasa.gov',
    path: `wmts/epsg4326/best/${layer}/default/${formatDay(day)}/${tiling.matrixSet}/${level}/${row}/${column}.${tiling.extension}`,
    optional: true,
  };
}
