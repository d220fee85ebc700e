// NASA GIBS's geographic grid: 512-pixel tiles from (−180, 90), each 288° ÷ 2^level wide.
import type { ServiceFile } from '../../../lib/download/service.ts';
import type { Box } from '../../../lib/geo.ts';
import { formatDay } from '../../../lib/time.ts';
import { SIZE } from './picture.ts';

const TILE_PIXELS = 512;

export interface Tile {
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

/** The coarsest level that has two pixels for each that the models see. Science layers end at level 5. */
export function levelFor([west, south, east, north]: Box, sparse: boolean): number {
  const degrees = Math.max(east - west, north - south);
  return Math.max(0, Math.min(sparse ? 5 : 8, Math.ceil(Math.log2((2 * SIZE * 288) / (TILE_PIXELS * degrees)))));
}

export function tileFile(layer: string, sparse: boolean, day: number, { level, row, column }: Tile): ServiceFile {
  const [resolution, extension] = sparse ? ['2km', 'png'] : ['250m', 'jpg'];
  return {
    service: 'gibs',
    baseUrl: 'https://gibs.earthdata.nasa.gov',
    path: `wmts/epsg4326/best/${layer}/default/${formatDay(day)}/${resolution}/${level}/${row}/${column}.${extension}`,
    optional: true,
  };
}
