// Lines and rings as SVG paths, with no more detail than the map can show.
import simplify from 'simplify-js';
import { type Spot, WIDTH } from './view.ts';

const TOLERANCE = 1.5;
/** Rings are cut this far outside the map, so that the cut's own edge is not seen. */
const BLEED = 20;

export function linePath(spots: Spot[]): string {
  const corners = simplify(spots, TOLERANCE).map(({ x, y }) => `${Math.round(x)} ${Math.round(y)}`);
  return `M${corners.join(' ')}`;
}

/** The parts of the rings that lie on a map of this height. */
export function ringsPath(rings: Spot[][], height: number): string {
  const edges: ((spot: Spot) => number)[] = [
    ({ x }) => x + BLEED,
    ({ x }) => WIDTH + BLEED - x,
    ({ y }) => y + BLEED,
    ({ y }) => height + BLEED - y,
  ];
  return rings
    .map((ring) => edges.reduce(cut, ring))
    .filter(({ length }) => length > 2)
    .map((ring) => `${linePath(ring)}Z`)
    .join('');
}

/** One pass of Sutherland and Hodgman's clipping. `depth` is how far inside the edge a spot is. */
function cut(ring: Spot[], depth: (spot: Spot) => number): Spot[] {
  const kept: Spot[] = [];
  for (const [at, to] of ring.entries()) {
    const from = ring[(at || ring.length) - 1];
    if (depth(from) < 0 !== depth(to) < 0) {
      const share = depth(from) / (depth(from) - depth(to));
      kept.push({ x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) });
    }
    if (depth(to) >= 0) kept.push(to);
  }
  return kept;
}
