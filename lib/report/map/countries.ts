// The outlines of the world's countries, which the build writes beside this file.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import type { Box } from '../../geo.ts';
import type { Ring } from './view.ts';

interface Countries {
  /** A point's longitude and latitude are `translate + scale × cell`. */
  scale: number[];
  translate: number[];
  /** `moves` has each point's cells east and north of the point before it, all joined by commas. */
  rings: { box: Box; moves: string }[];
}

const FILE = new URL('./countries.json.gz', import.meta.url);

let countries: Countries | undefined;

/** The rings that may reach into a box. The box may lie across the 180th meridian, with longitudes beyond it. */
export function countriesIn([west, south, east, north]: Box): Ring[] {
  countries ??= JSON.parse(String(gunzipSync(readFileSync(FILE)))) as Countries;
  const { scale, translate, rings } = countries;
  const decode = (text: string, shift: number): Ring => {
    const moves: number[] = JSON.parse(`[${text}]`);
    const ring: Ring = [];
    for (let at = 0, x = 0, y = 0; at < moves.length; at += 2) {
      x += moves[at];
      y += moves[at + 1];
      ring.push([shift + translate[0] + scale[0] * x, translate[1] + scale[1] * y]);
    }
    return ring;
  };
  return [-360, 0, 360].flatMap((shift) =>
    rings
      .filter(({ box }) => box[0] + shift < east && box[2] + shift > west && box[1] < north && box[3] > south)
      .map(({ moves }) => decode(moves, shift)),
  );
}
