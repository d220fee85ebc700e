import { downloadHttp } from '../../lib/download/http.ts';
import { recall } from '../../lib/download/memory.ts';
import { serviceUrl } from '../../lib/download/service.ts';
import { InputError } from '../../lib/errors.ts';
import type { Box } from '../../lib/geo.ts';
import { DAY } from '../../lib/read/time-spelling.ts';
import { type StepContext, step } from '../../lib/steps/step.ts';
import type { Ref } from '../../lib/store/ref.ts';
import type { Span } from '../../lib/time.ts';
import type { Cropped } from './crop.ts';
import { levelFor, tileFile, tilesOf } from './images/gibs.ts';
import { compose, PICTURES, type Picture } from './images/picture.ts';
import type { View } from './images/view.ts';

/** GIBS may still add swaths to an image this young. */
const SETTLING_DAYS = 3;

type Piece = { file?: Ref; bounds: Box };

/**
 * Downloads and stitches some days' tiles, one request at a time. It is never cached, but a day whose stored tiles
 * make a usable image is not asked for again. With `optional`, it may fail to reach the service at all.
 */
export const tiles = step(
  import.meta.url,
  async (
    { view, days: [from, to], optional }: { view: View; days: Span; optional: boolean },
    context,
  ): Promise<Cropped> => {
    const { layer, box, sparse } = view as Required<View>;
    const grid = tilesOf(box, levelFor(box, sparse));
    const [pictures, warnings]: [Picture[], Set<string>] = [[], new Set()];
    for (let day = from; day < to; day++) {
      const fetchAll = async (fetchOne: (url: string) => Promise<Ref | undefined>): Promise<Piece[]> => {
        const pieces: Piece[] = [];
        for (const tile of grid)
          pieces.push({
            file: await fetchOne(serviceUrl(tileFile(layer, sparse, day, tile), context.settings)),
            bounds: tile.bounds,
          });
        return pieces;
      };
      const download = (url: string): Promise<Ref | undefined> =>
        downloadHttp(url, context, { optional: true }).then(
          ([file]) => file,
          (error: Error) => {
            if (!(error instanceof InputError) && !optional) throw error;
            if (warnings.size === 0) warnings.add(`An image could not be had: ${error.message}`);
            return undefined;
          },
        );
      try {
        const stored = await fetchAll(async (url) => (await recall(url, context))?.file);
        const known =
          stored.every(({ file }) => file) &&
          day < Date.now() / DAY - SETTLING_DAYS &&
          (await stitch(day, stored, view, context));
        pictures.push(known && !known.fault ? known : await stitch(day, await fetchAll(download), view, context));
      } catch (error) {
        if (!(optional && error instanceof InputError)) throw error;
        pictures.push({ day, fault: 'missing' });
      }
    }
    return { pictures: await context.artifacts.save(PICTURES, pictures), undated: [], warnings: [...warnings] };
  },
  { cache: false },
);

async function stitch(
  day: number,
  pieces: Piece[],
  { box, sparse }: View,
  { artifacts }: StepContext,
): Promise<Picture> {
  const present = pieces.flatMap(({ file, bounds }) =>
    file ? [artifacts.loadBytes(file).then((bytes) => ({ bytes, bounds }))] : [],
  );
  return compose(day, await Promise.all(present), box, sparse);
}
