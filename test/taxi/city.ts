import { createRandom, poisson } from '../../lib/ml/random.ts';

export const HOUR = 3_600_000;
export const hourOf = (text: string) => Date.parse(`${text.replace(' ', 'T')}Z`) / HOUR;
export const textOf = (hour: number) => new Date(hour * HOUR).toISOString().slice(0, 16).replace('T', ' ');

export const CELLS = ['40.75,-73.99', '40.76,-73.99', '40.76,-73.98', '40.8,-73.9'];

/** Simulated trips in four cells, with dropoffs. Each hour draws on its own, so `scale` changes no other hour. */
export function tripsCsv(from: string, to: string, scale = (_hour: number) => 1) {
  const lines = ['pickup_time,lat,lon,dropoff_time,dropoff_lat,dropoff_lon'];
  for (let hour = hourOf(from); hour < hourOf(to); hour++) {
    const random = createRandom(hour);
    const level = (1.2 + Math.sin((hour / 24) * 2 * Math.PI)) * (1 + 0.4 * Math.sin(hour / 7)) * scale(hour);
    for (const [index, cell] of CELLS.entries()) {
      for (let trips = poisson(random, level * (index + 2)); trips > 0; trips--) {
        const start = hour + random();
        lines.push(`${textOf(start)},${cell},${textOf(start + 0.3)},${CELLS[Math.floor(random() * 4)]}`);
      }
    }
  }
  return `${lines.join('\n')}\n`;
}
