// Writes the maps' coasts and borders, from Natural Earth's public-domain countries at 1:10 million. Each ring is stored
// with its box, so that a map decodes only those that it shows: see lib/report/map/countries.ts.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { gzipSync } from 'node:zlib';
import { feature } from 'topojson-client';

const world = JSON.parse(
  readFileSync(createRequire(import.meta.url).resolve('world-atlas/countries-10m.json'), 'utf8'),
);
const { scale, translate } = world.transform;
const { features } = feature(world, world.objects.countries);

/** Lets a ring run on across the 180th meridian. One that then circles the globe is Antarctica, and is closed at the pole. */
function unbroken(ring) {
  const points = [];
  for (const [lon, lat] of ring) points.push([lon + 360 * Math.round(((points.at(-1)?.[0] ?? lon) - lon) / 360), lat]);
  const [[first], [last]] = [points[0], points.at(-1)];
  return Math.abs(last - first) > 180 ? [...points, [last, -90], [first, -90]] : points;
}

function encode(ring) {
  const [lons, lats] = [0, 1].map((axis) => ring.map((point) => point[axis]));
  const box = [Math.min(...lons), Math.min(...lats), Math.max(...lons), Math.max(...lats)];
  const cells = ring.flatMap((point) =>
    point.map((degrees, axis) => Math.round((degrees - translate[axis]) / scale[axis])),
  );
  return {
    box: box.map((degrees) => Number(degrees.toFixed(3))),
    moves: cells.map((cell, at) => cell - (cells[at - 2] ?? 0)).join(),
  };
}

const rings = features
  .flatMap(({ geometry }) => (geometry.type === 'Polygon' ? geometry.coordinates : geometry.coordinates.flat()))
  .map((ring) => encode(unbroken(ring)));
writeFileSync('dist/lib/report/map/countries.json.gz', gzipSync(JSON.stringify({ scale, translate, rings })));
