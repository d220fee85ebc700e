import { type Box, defineFormat } from 'headrace/pipeline';

/** The models see SIZE × SIZE × 3 bytes: rows from the north, red, green and blue. */
export const SIZE = 64;
export const PICTURE_BYTES = SIZE * SIZE * 3;
/** JPEG leaves this much noise in a gap between swaths. */
const DARKEST_SUM = 12;
const MOST_PIXELS = 100e6;

export interface Picture {
  day: number;
  /** Why it cannot be used. */
  fault?: 'black' | 'mostly black' | 'missing' | 'broken';
  pixels?: Uint8Array;
}

export const PICTURES = defineFormat<Picture[]>('air-pictures', 1);

export const isBlack = (pixels: Uint8Array, at: number): boolean =>
  pixels[at] + pixels[at + 1] + pixels[at + 2] <= DARKEST_SUM;

/** Stitches the parts of `box` that the pieces cover, at the models' size. Without a box, one piece is all of it. */
export async function compose(
  day: number,
  pieces: { bytes: Uint8Array; bounds?: Box }[],
  box: Box | undefined,
  sparse: boolean,
): Promise<Picture> {
  if (pieces.length === 0) return { day, fault: 'missing' };
  const pixels = new Uint8Array(PICTURE_BYTES);
  let broken = 0;
  for (const { bytes, bounds = box } of pieces) {
    await paste(bytes, bounds ?? [0, 0, 1, 1], box ?? bounds ?? [0, 0, 1, 1], pixels).catch(() => broken++);
  }
  if (broken === pieces.length) return { day, fault: 'broken' };
  let black = 0;
  for (let at = 0; at < PICTURE_BYTES; at += 3) black += Number(isBlack(pixels, at)) / SIZE ** 2;
  return { day, pixels, fault: black > 0.999 ? 'black' : black > (sparse ? 0.95 : 0.5) ? 'mostly black' : undefined };
}

async function paste(bytes: Uint8Array, bounds: Box, box: Box, canvas: Uint8Array): Promise<void> {
  const { default: sharp } = await import('sharp');
  const image = sharp(bytes, { limitInputPixels: MOST_PIXELS });
  const { width, height, format } = await image.metadata();
  if (format === 'svg') throw new Error('This is a drawing or an error page, not an image.');
  const shared: Box = [
    Math.max(box[0], bounds[0]),
    Math.max(box[1], bounds[1]),
    Math.min(box[2], bounds[2]),
    Math.min(box[3], bounds[3]),
  ];
  const [source, target] = [regionOf(shared, bounds, width, height), regionOf(shared, box, SIZE, SIZE)];
  if (target.width < 1 || target.height < 1) return;
  const part = await image
    .extract({ ...source, width: Math.max(1, source.width), height: Math.max(1, source.height) })
    .resize(target.width, target.height, { fit: 'fill', kernel: 'linear' })
    .flatten()
    .toColourspace('srgb')
    .raw({ depth: 'uchar' })
    .toBuffer();
  for (let row = 0; row < target.height; row++) {
    canvas.set(
      part.subarray(row * target.width * 3, (row + 1) * target.width * 3),
      ((target.top + row) * SIZE + target.left) * 3,
    );
  }
}

/** Where `part` lies in an image of `whole`. */
function regionOf(
  part: Box,
  whole: Box,
  width: number,
  height: number,
): Record<'left' | 'top' | 'width' | 'height', number> {
  const x = (lon: number): number => Math.round((width * (lon - whole[0])) / (whole[2] - whole[0]));
  const y = (lat: number): number => Math.round((height * (whole[3] - lat)) / (whole[3] - whole[1]));
  return { left: x(part[0]), top: y(part[3]), width: x(part[2]) - x(part[0]), height: y(part[1]) - y(part[3]) };
}
