// What part of the globe a map shows, in Mercator's projection.
import { type Box, distanceKm, type Point } from '../../geo.ts';

/** Points as GeoJSON has them: longitude, then latitude. */
export type Ring = number[][];

/** A place on the map, in the units of `WIDTH`, from the top left. */
export interface Spot {
  x: number;
  y: number;
}

/** Fine enough that whole units show no steps. */
export const WIDTH = 2000;

const RADIANS = Math.PI / 180;
const MOST_LATITUDE = 85;
const MARGIN = 1.2;

/** The projection's y, which is in degrees of longitude. */
const northing = (lat: number): number =>
  Math.asinh(Math.tan(clamp(lat, -MOST_LATITUDE, MOST_LATITUDE) * RADIANS)) / RADIANS;
const latitudeAt = (y: number): number => Math.atan(Math.sinh(y * RADIANS)) / RADIANS;
const clamp = (value: number, least: number, most: number): number => Math.min(most, Math.max(least, value));

function extent(values: number[]): { middle: number; span: number } {
  const least = values.reduce((a, b) => Math.min(a, b));
  const most = values.reduce((a, b) => Math.max(a, b));
  return { middle: (least + most) / 2, span: most - least };
}

export class View {
  readonly height: number;
  /** Where the map lies across the 180th meridian, its longitudes run on beyond it. */
  readonly box: Box;
  /** The latitude at which `widthKm` holds. */
  readonly middleLat: number;
  readonly widthKm: number;

  /** Holds all the points, and is at least `leastKm` wide. Its height is between two shares of its width. */
  constructor(points: Point[], leastKm: number, aspect: { least: number; most: number }) {
    const plain = extent(points.map(({ lon }) => lon));
    const pacific = extent(points.map(({ lon }) => (lon + 360) % 360));
    const across = pacific.span < plain.span - 1 ? pacific : plain;
    const up = extent(points.map(({ lat }) => northing(lat)));
    this.middleLat = latitudeAt(up.middle);
    const kmPerDegree = distanceKm({ lat: this.middleLat, lon: 0 }, { lat: this.middleLat, lon: 1 });
    const width = Math.max(MARGIN * across.span, (MARGIN * up.span) / aspect.most, leastKm / kmPerDegree);
    const height = Math.max(MARGIN * up.span, aspect.least * width);
    this.height = Math.round((WIDTH * height) / width);
    this.widthKm = width * kmPerDegree;
    this.box = [
      across.middle - width / 2,
      latitudeAt(up.middle - height / 2),
      across.middle + width / 2,
      latitudeAt(up.middle + height / 2),
    ];
  }

  /** Takes the longitude as it is, even where a turn of the globe would bring it nearer. */
  project({ lat, lon }: Point): Spot {
    const [west, , east, north] = this.box;
    const scale = WIDTH / (east - west);
    return { x: (lon - west) * scale, y: (Math.asinh(Math.tan(north * RADIANS)) / RADIANS - northing(lat)) * scale };
  }

  /** Where a place is, by the shorter way round from the map's middle. */
  locate({ lat, lon }: Point): Spot {
    const middle = (this.box[0] + this.box[2]) / 2;
    return this.project({ lat, lon: lon + 360 * Math.round((middle - lon) / 360) });
  }

  /** As attributes of an element that keeps its size in pixels, however wide the map is shown. */
  percentages({ x, y }: Spot): { x: string; y: string } {
    const share = (part: number, whole: number): string => `${Number(((100 * part) / whole).toFixed(2))}%`;
    return { x: share(x, WIDTH), y: share(y, this.height) };
  }
}
