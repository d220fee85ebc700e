import { createRandom, normal, poisson } from 'headrace/ml';
import { calendar, type FileRef, formatDay, parseDay, saveSample, step } from 'headrace/pipeline';

/** Units on a usual day, and the growth in a year. */
const PRODUCTS = [
  { name: 'coffee', units: 140, growth: 0.25 },
  { name: 'bread', units: 90, growth: 0 },
  { name: 'tea', units: 45, growth: -0.15 },
  { name: 'cake', units: 20, growth: 0.1 },
  { name: 'jam', units: 4, growth: 0 },
  { name: 'teapot', units: 0.4, growth: 0 },
];
/** From Monday to Sunday. */
const WEEK = [0.8, 0.85, 0.9, 0.95, 1.15, 1.5, 0.85];
const DAYS = 300;

/** The daily sales of a shop that does not exist, up to the day before `until`. */
export function simulateShop(until = '2025-06-01'): string {
  const end = parseDay(until);
  // It starts with a month, so that the next day's sample is this one and a day more.
  const first = parseDay(`${formatDay(end - DAYS).slice(0, 7)}-01`);
  const lines = ['product,date,sales'];
  for (const { name, units, growth } of PRODUCTS) {
    const random = createRandom(1, 'sample shop', name);
    let mood = 0;
    for (let day = first; day < end; day++) {
      mood = 0.95 * mood + 0.02 * normal(random);
      const expected = units * WEEK[calendar.dayOfWeek(day)] * Math.exp((growth * (day - first)) / 365 + mood);
      lines.push(`${name},${formatDay(day)},${poisson(random, expected)}`);
    }
  }
  return `${lines.join('\n')}\n`;
}

export const simulate = step({ pool: 'cpu' }, async (input: { until?: string }, context): Promise<FileRef[]> => {
  context.warn('No data was given, so this is the forecast of a simulated shop.');
  return saveSample({ 'simulated-sales.csv': simulateShop(input.until) }, context.artifacts);
});
