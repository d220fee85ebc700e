// Steps do the work. Each is retried if it fails, and is not run again while its input and its code stay the same.
import { createRandom, poisson, sum } from 'headrace/ml';
import { defineFormat, type Ref, saveCsv, step } from 'headrace/pipeline';
import { addReport, barChart, section } from 'headrace/report';

interface Sales {
  shop: string;
  sold: Int32Array;
}

/** Data goes from step to step through the store, in a format with a name and a version. */
export const SALES = defineFormat<Sales>('shop-sales', 1);

/** Makes up one shop's daily sales, and answers with a ref to them. Put your own reading of data here. */
export const simulate = step(
  { pool: 'cpu' },
  ({ shop, days, seed }: { shop: string; days: number; seed: number }, context) => {
    const random = createRandom(seed, shop);
    const usual = 20 + 80 * random();
    const sold = Int32Array.from({ length: days }, () => poisson(random, usual));
    return context.artifacts.save(SALES, { shop, sold });
  },
);

/** Adds up each shop's sales. What a step hands to its context ends up in the run's result. */
export const report = step({ pool: 'cpu' }, async (refs: Ref<Sales>[], context) => {
  const sales = await Promise.all(refs.map((ref) => context.artifacts.load(SALES, ref)));
  const shops = sales.map(({ shop }) => shop);
  const totals = sales.map(({ sold }) => sum(sold));

  const header = ['shop', 'sold'];
  const rows = shops.map((shop, at) => [shop, totals[at]]);
  context.addFile('totals', await saveCsv('totals.csv', [header, ...rows], context));
  context.setPreview({ header, rows: rows.map((cells) => cells.map(String)) });
  context.warn('These sales are simulated.');

  const chart = section('Sales by shop', '', barChart({ labels: shops, values: totals, label: 'sold' }));
  await addReport({ title: 'Sales', summary: `The totals of ${shops.length} shops.`, sections: [chart] }, context);
  return sum(totals);
});
