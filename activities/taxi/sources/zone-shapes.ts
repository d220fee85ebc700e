import { defineFormat, type Point } from 'headrace/pipeline';

/** Polygons, each its outer ring and then its holes, of [longitude, latitude]. */
export type Shape = number[][][][];

export interface Zone {
  id: string;
  name: string;
  centre: Point;
  neighbours: string[];
  shape: Shape;
}

export type Zones = Zone[];

export const ZONES = defineFormat<Zones>('taxi-zones', 1);

/** Borders drawn twice rarely match exactly, so they count as touching within about this many degrees (30 m). */
const TOUCH = 0.0003;

/** The centroid of the largest outer ring. */
export function centreOf(shape: Shape): Point {
  const rings = shape.map(([ring]) => {
    const [originLon, originLat] = ring[0];
    let [area, lon, lat] = [0, 0, 0];
    for (let at = 1; at < ring.length; at++) {
      const [[x0, y0], [x1, y1]] = [ring[at - 1], ring[at]].map(([x, y]) => [x - originLon, y - originLat]);
      const cross = x0 * y1 - x1 * y0;
      area += cross;
      lon += (x0 + x1) * cross;
      lat += (y0 + y1) * cross;
    }
    return { size: Math.abs(area), lat: originLat + (lat / (3 * area) || 0), lon: originLon + (lon / (3 * area) || 0) };
  });
  const { lat, lon } = rings.reduce((largest, ring) => (ring.size > largest.size ? ring : largest));
  return { lat, lon };
}

/** For each shape, the others whose borders pass through one of the small cells that its own does. */
export function findNeighbours(shapes: Shape[]): number[][] {
  const visitors = new Map<number, number[]>();
  const neighbours = shapes.map(() => new Set<number>());
  for (const [index, shape] of shapes.entries()) {
    for (const ring of shape.flat()) {
      for (let at = 1; at < ring.length; at++) {
        const [[x0, y0], [x1, y1]] = [ring[at - 1], ring[at]];
        const steps = Math.min(2000, Math.ceil(Math.hypot(x1 - x0, y1 - y0) / TOUCH)) || 1;
        for (let step = 0; step <= steps; step++) {
          const [x, y] = [x0 + ((x1 - x0) * step) / steps, y0 + ((y1 - y0) * step) / steps];
          const cell = Math.round(x / TOUCH) * 1e6 + Math.round(y / TOUCH);
          const others = visitors.get(cell) ?? [];
          if (others.includes(index)) continue;
          for (const other of others) {
            neighbours[index].add(other);
            neighbours[other].add(index);
          }
          visitors.set(cell, [...others, index]);
        }
      }
    }
  }
  return neighbours.map((found) => [...found].sort((a, b) => a - b));
}
