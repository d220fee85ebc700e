// A map's graticule and scale bar.
import { count } from '../../wording.ts';
import type { Label } from './labels.ts';
import { linePath } from './paths.ts';
import { type View, WIDTH } from './view.ts';

interface Guide {
  path: string;
  labels: Label[];
}

/** The largest of 1, 2 or 5 times a power of ten that is at most `limit`. */
function roundBelow(limit: number): number {
  const power = 10 ** Math.floor(Math.log10(limit));
  return power * ([5, 2].find((factor) => factor * power <= limit) ?? 1);
}

export function graticule(view: View): Guide {
  const [west, south, east, north] = view.box;
  const meridians = roundDegrees(west, east).map((lon): Label => {
    const { x } = view.project({ lat: north, lon });
    const text = nameDegrees(lon - 360 * Math.round(lon / 360), 'E', 'W');
    return { text, spot: { x, y: 0 }, sides: ['belowRight'], kind: 'degree' };
  });
  const parallels = roundDegrees(south, north).map((lat): Label => {
    const { y } = view.project({ lat, lon: west });
    return { text: nameDegrees(lat, 'N', 'S'), spot: { x: 0, y }, sides: ['aboveRight'], kind: 'degree' };
  });
  const lines = [
    ...meridians.map(({ spot }) => linePath([spot, { ...spot, y: view.height }])),
    ...parallels.map(({ spot }) => linePath([spot, { ...spot, x: WIDTH }])),
  ];
  return { path: lines.join(''), labels: [...meridians, ...parallels] };
}

function roundDegrees(from: number, to: number): number[] {
  const step = roundBelow((to - from) / 2.2);
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, at) => (first + at) * step);
}

function nameDegrees(degrees: number, positive: string, negative: string): string {
  const size = Number(Math.abs(degrees).toFixed(6));
  return `${size}°${size % 180 === 0 ? '' : degrees > 0 ? positive : negative}`;
}

/** On a map of many latitudes the scale varies, and the label says where it holds. */
export function scaleBar({ widthKm, middleLat, height, box }: View): Guide {
  const km = roundBelow(widthKm / 3.5);
  const [left, y] = [0.04 * WIDTH, height - 0.04 * WIDTH];
  const right = left + (WIDTH * km) / widthKm;
  const length = km < 1 ? `${count(1000 * km)} m` : `${count(km)} km`;
  const text = box[3] - box[1] > 5 ? `${length} at ${nameDegrees(Math.round(middleLat), 'N', 'S')}` : length;
  return {
    path: linePath([
      { x: left, y },
      { x: right, y },
    ]),
    labels: [{ text, spot: { x: left, y }, sides: ['aboveRight'], kind: 'scale' }],
  };
}
