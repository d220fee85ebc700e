// A map as SVG, which needs neither a script nor the network.
import type { Point } from '../../geo.ts';
import { figure } from '../../wording.ts';
import { type Html, html, NOTHING_TO_DRAW } from '../html.ts';
import { countriesIn } from './countries.ts';
import { graticule, scaleBar } from './guides.ts';
import { drawLabels, type Label } from './labels.ts';
import { linePath, ringsPath } from './paths.ts';
import { type Spot, View, WIDTH } from './view.ts';

/** The coordinates of a GeoJSON MultiPolygon. */
type Shape = number[][][][];
type Place = Point & { name: string };

/** On a narrower map, the countries' outlines would be too coarse to trust. */
const LEAST_KM_FOR_COASTS = 15;
/** The least width of a map. Dots alone say little without some land around them. */
const LEAST_KM = { dots: 150, shapes: 0.05 };
const MOST_PIXELS_HIGH = 560;

/**
 * Draws a map with degrees and a scale bar, and with Natural Earth's coasts and borders if it is 15 km wide or more.
 * `label` describes it to a screen reader. A shape is the coordinates of a GeoJSON MultiPolygon. The map fits:
 *
 * - `dots`, each larger and darker by its `weight`, from 0 to 1. The first ones are named, as far as there is room.
 * - `areas`, which a report's script can colour: each is a path with its index in `data-area`.
 * - `route`, a line with a dot at its start, and `cross`, which marks one place.
 *
 * `landmarks` are only drawn where their names have room, and `outlines` take the place of the coasts and borders.
 *
 * ```ts
 * mapChart({ label: 'Shops', dots: [{ name: 'Lund', lat: 55.7, lon: 13.19, weight: 1 }] });
 * ```
 */
export function mapChart(options: {
  label: string;
  dots?: (Place & { weight?: number })[];
  areas?: { name: string; shape: Shape }[];
  route?: Point[];
  cross?: Point;
  landmarks?: Place[];
  outlines?: Shape[];
}): Html {
  const { label, areas = [], outlines = [] } = options;
  const [dots, landmarks] = [known(options.dots), known(options.landmarks)];
  const [route, crosses] = [known(options.route), known(options.cross && [options.cross])];
  const drawn = [...areas.flatMap(({ shape }) => shape.flat(2).map(pointOf)), ...route];
  const points = [...drawn, ...dots, ...crosses];
  if (points.length === 0) return NOTHING_TO_DRAW;
  // Routes are square, so that several line up in a gallery.
  const aspect = route.length > 0 ? { least: 1, most: 1 } : { least: 0.65, most: 1.15 };
  const view = new View(points, drawn.length > 0 ? LEAST_KM.shapes : LEAST_KM.dots, aspect);
  const locate = (point: Point): Spot => view.locate(point);

  const [grid, scale] = [graticule(view), scaleBar(view)];
  const shapes = html`${drawLand(outlines, view)}<path class="graticule" d="${grid.path}"/>
${areas.map(({ name, shape }, at) => html`<path data-area="${at}" d="${shapePath(shape, view)}"><title>${name}</title></path>`)}
${route.length > 0 && html`<path class="route" d="${linePath(route.map(locate))}"/>`}<path class="bar" d="${scale.path}"/>`;

  const names = [...landmarks, ...dots].map(
    (place): Label => ({
      text: place.name,
      spot: locate(place),
      sides: ['right', 'left', 'above', 'below'],
      kind: 'name',
    }),
  );
  const start = route.slice(0, 1).map((point) => view.percentages(locate(point)));
  const marks = [
    dots.toReversed().map((dot) => drawDot(dot, view)),
    drawLabels([...scale.labels, ...grid.labels, ...names], crosses.map(locate), view),
    start.map(({ x, y }) => html`<circle class="start" cx="${x}" cy="${y}" r="4"/>`),
    crosses.map((point) => drawCross(point, view)),
  ];
  const size = `aspect-ratio: ${WIDTH} / ${view.height}; max-width: ${Math.round((MOST_PIXELS_HIGH * WIDTH) / view.height)}px`;
  return html`<div class="map" style="${size}"><svg role="img" aria-label="${label}"><svg viewBox="0 0 ${WIDTH} ${view.height}">${shapes}</svg>${marks}</svg></div>`;
}

function known<T extends Point>(points: T[] = []): T[] {
  return points.filter(({ lat, lon }) => Number.isFinite(lat) && Number.isFinite(lon));
}

function pointOf([lon, lat]: number[]): Point {
  return { lat, lon };
}

function shapePath(shape: Shape, view: View): string {
  const rings = shape.flat().map((ring) => ring.map((corner) => view.locate(pointOf(corner))));
  return ringsPath(rings, view.height);
}

function drawLand(outlines: Shape[], view: View): Html | false {
  if (outlines.length > 0) return html`<path class="outlines" d="${shapePath(outlines.flat(), view)}"/>`;
  if (view.widthKm < LEAST_KM_FOR_COASTS) return false;
  const rings = countriesIn(view.box).map((ring) => ring.map((corner) => view.project(pointOf(corner))));
  return html`<rect class="sea" width="100%" height="100%"/><path class="land" d="${ringsPath(rings, view.height)}"/>`;
}

function drawDot({ name, weight = 0.5, ...point }: Place & { weight?: number }, view: View): Html {
  const { x, y } = view.percentages(view.locate(point));
  const share = Math.min(1, Math.max(0, weight || 0));
  return html`<circle class="dot" cx="${x}" cy="${y}" r="${figure(2.3 + 3.7 * share, 1)}" fill-opacity="${figure(0.45 + 0.55 * share, 2)}"><title>${name}</title></circle>`;
}

function drawCross(point: Point, view: View): Html {
  const { x, y } = view.percentages(view.locate(point));
  return html`<svg x="${x}" y="${y}" overflow="visible"><path class="cross" d="M-6-6 6 6M-6 6 6-6"/></svg>`;
}
