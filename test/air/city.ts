import { simulateCity } from '../../activities/air/sources/sample.ts';

/** A simulated city's readings, as lines under their header, and its images in `images/`. */
export async function city(days: number, share?: number) {
  const { pm25, images } = await simulateCity(days, share);
  const [header, ...lines] = Object.values(pm25)[0].split('\n');
  return {
    csv: (from = 0, to = days, change = (line) => line) =>
      [header, ...lines.slice(24 * from, 24 * to).map(change)].join('\n'),
    images: Object.fromEntries(Object.entries(images).map(([name, bytes]) => [`images/${name}`, bytes])),
  };
}
