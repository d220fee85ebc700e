import {
  type Box,
  calendar,
  InputError,
  type Ref,
  type Span,
  type StepContext,
  services,
  step,
} from 'headrace/pipeline';
import type { Cropped } from './crop.ts';
import { levelFor, type Tiling, tileFile, tilesOf, tilingsAfter, tilingsFor } from './images/gibs.ts';
import { compose, PICTURES, type Picture } from './images/picture.ts';
import type { View } from './images/view.ts';

/** GIBS may still add swaths to an image this young. */
const SETTLING_DAYS = 3;

type Piece = { file?: Ref; bounds: Box };
type FetchTile = (url: string) => Promise<Ref | undefined>;

/** The layer is not published in the way that was tried, so the day starts again with the next. */
class WrongTiling extends Error {}

/**
 * Downloads and stitches some days' tiles, one request at a time. It is never cached, but a day whose stored tiles
 * make a usable image is not asked for again. With `optional`, it may fail to reach the service at all.
 */
export const tiles = step(
  { pool: 'io', cache: false },
  async (
    { view, days: { from, to }, optional }: { view: View; days: Span; optional: boolean },
    context,
  ): Promise<Cropped> => {
    const pictures: Picture[] = [];
    let failure: string | undefined;
    let tilings = await likelyTilings(view as Required<View>, from, context);
    const download = (url: string): Promise<Ref | undefined> =>
      services.download(url, context, { optional: true }).then(
        ([file]) => file,
        (error: Error) => {
          if (!(error instanceof InputError) && !optional) throw error;
          const others = tilingsAfter(tilings, error.message);
          if (others?.length) {
            tilings = others;
            throw new WrongTiling();
          }
          failure ??= error.message;
          return undefined;
        },
      );
    while (from + pictures.length < to) {
      const day = from + pictures.length;
      try {
        pictures.push(await pictureOf(day, view as Required<View>, tilings[0], download, context));
      } catch (error) {
        if (error instanceof WrongTiling) continue;
        if (!(optional && error instanceof InputError)) throw error;
        pictures.push({ day, fault: 'missing' });
      }
    }
    return { pictures: await context.artifacts.save(PICTURES, pictures), undated: [], failure };
  },
);

/** A tiling in which the first days have stored tiles comes first, so that GIBS need not be asked which it is. */
async function likelyTilings(
  { layer, box, sparse }: Required<View>,
  from: number,
  context: StepContext,
): Promise<Tiling[]> {
  const all = tilingsFor(sparse);
  // A service that may not be asked is reported with the first day's image.
  if (context.settings.offline && !context.settings.downloads.baseUrls.gibs) return all;
  for (const day of [from, from + 1]) {
    for (const tiling of all) {
      const [tile] = tilesOf(box, levelFor(box, tiling));
      if (await services.findDownloaded(services.urlOf(tileFile(layer, tiling, day, tile), context.settings), context))
        return [tiling, ...all.filter((other) => other !== tiling)];
    }
  }
  return all;
}

/** Makes a day's image from stored tiles if they give a usable one, and otherwise downloads them again. */
async function pictureOf(
  day: number,
  view: Required<View>,
  tiling: Tiling,
  download: FetchTile,
  context: StepContext,
): Promise<Picture> {
  const fetchAll = async (fetchTile: FetchTile): Promise<Piece[]> => {
    const pieces: Piece[] = [];
    for (const tile of tilesOf(view.box, levelFor(view.box, tiling))) {
      const url = services.urlOf(tileFile(view.layer, tiling, day, tile), context.settings);
      pieces.push({ file: await fetchTile(url), bounds: tile.bounds });
    }
    return pieces;
  };
  const stored = await fetchAll(async (url) => (await services.findDownloaded(url, context))?.file);
  const isSettled = day < Date.now() / calendar.DAY_MS - SETTLING_DAYS && stored.every(({ file }) => file);
  const known = isSettled && (await stitch(day, stored, view, context));
  return known && !known.fault ? known : stitch(day, await fetchAll(download), view, context);
}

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
