import { createRandom, normal } from 'headrace/ml';
import { formatDay, formatHour, parseDay } from 'headrace/pipeline';

const PIXELS = 64;

/**
 * A city that does not exist. Its haze builds up in calm weather, and some of it drifts in from the west, where the
 * day before's image shows it. `share` is how much of the daily change that accounts for. Files by name.
 */
export async function simulateCity(
  days: number,
  share = 0.5,
  firstDay = parseDay('2023-01-01'),
): Promise<{ pm25: Record<string, string>; images: Record<string, Uint8Array> }> {
  const { default: sharp } = await import('sharp');
  const random = createRandom(1, 'sample air');
  const lines = ['site,time,pm2.5,temperature,wind speed'];
  const images: Record<string, Uint8Array> = {};
  let [level, wind, plume] = [0, 0, 0];
  for (let day = firstDay; day < firstDay + days; day++) {
    const winter = Math.cos((2 * Math.PI * (day - 15)) / 365.25);
    for (let hour = 0; hour < 24; hour++) {
      wind = 0.95 * wind + 0.31 * normal(random);
      level =
        0.985 * level + (1 - share) * (0.07 * normal(random) - 0.05 * wind) + (hour < 3 ? 0.27 * share * plume : 0);
      const value = random() < 0.01 ? -999 : Math.exp(3.6 + 0.4 * winter + level + 0.06 * normal(random)).toFixed(1);
      const temperature = 12 - 11 * winter - 4 * Math.cos((Math.PI * (hour - 2)) / 12) + normal(random);
      lines.push(
        `Simulated,${formatHour(day * 24 + hour)},${value},${temperature.toFixed(1)},${(3 * Math.exp(0.5 * wind)).toFixed(1)}`,
      );
    }
    plume = normal(random);
    const pixels = random() < 0.04 ? new Uint8Array(PIXELS * PIXELS * 3) : scene(plume, random);
    images[`simulated-${formatDay(day)}.png`] = await sharp(pixels, {
      raw: { width: PIXELS, height: PIXELS, channels: 3 },
    })
      .png()
      .toBuffer();
  }
  return { pm25: { 'simulated-pm25.csv': lines.join('\n') }, images };
}

/** Land in the west and sea in the east, under haze and one cloud. */
function scene(plume: number, random: () => number): Uint8Array {
  const [cloudX, cloudY, cloudSize] = [random(), random(), 0.05 + 0.12 * random()];
  return Uint8Array.from({ length: PIXELS * PIXELS * 3 }, (_, at) => {
    const [channel, x, y] = [at % 3, (Math.floor(at / 3) % PIXELS) / PIXELS, Math.floor(at / 3 / PIXELS) / PIXELS];
    const ground = (x > 0.72 + 0.1 * Math.sin(7 * y) ? [20, 45, 90] : [70 + 15 * Math.sin(19 * x + 11 * y), 95, 50])[
      channel
    ];
    const haze = Math.min(0.9, Math.max(0, 0.4 + 0.17 * plume)) * (1 - 0.8 * x);
    const cloud = Math.exp(-((x - cloudX) ** 2 + (y - cloudY) ** 2) / cloudSize ** 2);
    return (ground + haze * ([195, 180, 150][channel] - ground)) * (1 - cloud) + 250 * cloud;
  });
}
