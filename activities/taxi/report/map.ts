import simplify from 'simplify-js';
import type { Placing } from '../sources/counts.ts';
import type { Shape, Zones } from '../sources/zone-shapes.ts';
import type { District } from '../table/table.ts';
import type { ReportData } from './data.ts';

const WIDTH = 1000;

/** Each district's outline as an SVG path. Where no district has a place on the map, they are tiles in reading order. */
export function drawMap(
  districts: District[],
  placing: Placing,
  zones: Zones,
): ReportData['map'] & { paths: string[] } {
  const shapeById = new Map(zones.map(({ id, shape }) => [id, shape]));
  const geographic = districts.some(({ centre }) => centre);
  const perRow = Math.ceil(Math.sqrt(districts.length));
  const shapes = districts.map(({ id, centre }, index): Shape => {
    if (!geographic) return square(index % perRow, -Math.floor(index / perRow), 0.5);
    return placing === 'grid' && centre ? square(centre.lon, centre.lat, 0.005) : (shapeById.get(id) ?? []);
  });

  const corners = shapes.flat(3);
  const extent = (axis: number): number[] =>
    [Math.min, Math.max].map((pick) => corners.reduce((end, point) => pick(end, point[axis]), corners[0][axis]));
  const [[west, east], [south, north]] = [extent(0), extent(1)];
  // At the scale of a city, shrinking longitudes by the cosine of the latitude is projection enough.
  const squeeze = geographic ? Math.cos(((south + north) / 2) * (Math.PI / 180)) : 1;
  const scale = WIDTH / ((east - west) * squeeze);
  const toPath = (shape: Shape): string =>
    shape
      .flat()
      .map((ring) =>
        simplify(
          ring.map(([lon, lat]) => ({ x: (lon - west) * squeeze * scale, y: (north - lat) * scale })),
          0.7,
        ),
      )
      .map((ring) => `M${ring.map(({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`).join('L')}Z`)
      .join('');
  const modelled = new Set(districts.map(({ id }) => id));
  const background = geographic
    ? zones
        .filter(({ id }) => !modelled.has(id))
        .map(({ shape }) => toPath(shape))
        .join('')
    : '';
  return {
    width: WIDTH,
    height: Math.ceil((north - south) * scale),
    background,
    geographic,
    paths: shapes.map(toPath),
  };
}

function square(x: number, y: number, half: number): Shape {
  const corners = [
    [-1, -1],
    [1, -1],
    [1, 1],
    [-1, 1],
  ];
  return [[corners.map(([right, up]) => [x + right * half, y + up * half])]];
}
