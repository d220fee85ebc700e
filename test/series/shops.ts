import { createRandom, normal } from '../../lib/ml/random.ts';

const WEEK = [0.7, 0.8, 0.9, 1, 1.2, 1.6, 0.8];
const SIZES = { North: 200, South: 60, West: 500 };

/** The date so many days after Monday 1 January 2024. */
export const dateOf = (day: number) => new Date(Date.UTC(2024, 0, 1 + day)).toISOString().slice(0, 10);

export const hasOffer = (shop: string, day: number) => createRandom(7, shop, day)() < 0.25;

/** What a shop sells on a day, without noise. An offer adds half. */
export function expectedSales(shop: string, day: number, offers = false) {
  return (SIZES[shop] ?? 100) * WEEK[day % 7] * (offers && hasOffer(shop, day) ? 1.5 : 1);
}

/** Daily sales with a noise of 5%. `change` may replace a value. */
export function salesCsv({
  from = 0,
  to,
  shops = Object.keys(SIZES),
  offers = false,
  change = (sales, _day) => sales,
}) {
  const lines = [`unique_id,ds,y${offers ? ',offer' : ''}`];
  for (const shop of shops) {
    for (let day = from; day < to; day++) {
      const sales = Math.round(expectedSales(shop, day, offers) * (1 + 0.05 * normal(createRandom(1, shop, day))));
      const offer = offers ? [hasOffer(shop, day) ? 'yes' : 'no'] : [];
      lines.push([shop, dateOf(day), change(sales, day), ...offer].join(','));
    }
  }
  return `${lines.join('\n')}\n`;
}
