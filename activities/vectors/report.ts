import { quantileOfSorted, sum } from 'headrace/ml';
import { step } from 'headrace/pipeline';
import { addReport, chart, count, counted, figure, html, percent, section, tiles } from 'headrace/report';
import { measure } from './evaluate.ts';
import type { Truth } from './exact.ts';
import { LoadedIndex } from './index/loaded.ts';
import { PCA, type VectorsModel } from './index/model.ts';
import type { Plan } from './plan.ts';
import type { ReportData } from './report/data.ts';
import type { Queries, Searched } from './score.ts';
import { rowsIn } from './sources/collector.ts';

/** The same queries, searched at several quotas. */
export type Sweep = (Searched & { quota: number })[];

export interface ReportInput {
  model: VectorsModel;
  plan: Plan;
  searches: Sweep;
  asked: Queries;
  truth: Truth;
  simulated: boolean;
}

export const report = step({ pool: 'cpu' }, async ({ model, plan, ...input }: ReportInput, context) => {
  const { artifacts } = context;
  const { V, M, S } = plan;
  const sweep: ReportData['sweep'] = [];
  for (const search of input.searches) {
    const { queries, recall } = await measure([search], input.truth, artifacts);
    sweep.push({ quota: search.quota, ...recall, perSecond: Math.round(queries / search.seconds) });
  }
  const { coder, shards, quota } = model;
  const { starts } = (await LoadedIndex.load(model, artifacts, false)).searcher;
  const sizes = starts
    .subarray(1)
    .map((end, cell) => end - starts[cell])
    .filter(Boolean)
    .sort();
  const cells = new Array<number>(Math.floor(Math.log2(sizes[sizes.length - 1])) + 1).fill(0);
  for (const size of sizes) cells[Math.floor(Math.log2(size))]++;
  const { variances = [], totalVariance = 0 } = (coder.pca && (await artifacts.load(PCA, coder.pca))) ?? {};
  const halves = [variances.slice(0, variances.length / 2), variances.slice(variances.length / 2)];
  const [rows, bytes] = [starts[V * V], M * (S > 256 ? 2 : 1)];
  const data: ReportData = { sweep, cells, variances };

  await addReport(
    {
      title: input.simulated ? 'An index of simulated vectors' : 'A vector index',
      summary: `${count(rows)} vectors of ${coder.dimension} dimensions in ${counted(shards.length, 'partition')}, with V ${V} and M ${M}. It was tested with ${count(rowsIn(input.asked.queries))} queries at a quota of ${count(quota)}.`,
      sections: [
        section(
          'Size',
          'In memory, a vector is its code and a four-byte row number. Its cell takes no room of its own.',
          tiles([
            ['Bytes of code a vector', count(bytes)],
            ['Bytes as floats', count(4 * coder.dimension)],
            ['Smaller by, in memory', `${figure((4 * coder.dimension) / (bytes + 4), 1)}×`],
          ]),
        ),
        section(
          'Recall against quota and speed',
          'On up to the first 1,000 queries. Speed is on one thread.',
          html`<div class="pair">${chart('by-quota')}${chart('by-speed')}</div>`,
        ),
        section(
          'Cell sizes',
          `${percent(1 - sizes.length / (V * V))} of the ${count(V * V)} cells are empty. The others hold a median of ${count(quantileOfSorted(sizes, 0.5))} vectors, and at most ${count(sizes[sizes.length - 1])}.`,
          chart('cells'),
        ),
        variances.length > 0 &&
          section(
            'Variance balance',
            `PCA keeps ${percent(sum(variances) / totalVariance)} of the variance. The halves hold ${halves.map((half) => percent(sum(half) / sum(variances))).join(' and ')} of that. It is their products of variances that are balanced.`,
            chart('variances'),
          ),
      ],
      data,
      script: new URL('./report/browser/main.bundle.js', import.meta.url),
    },
    context,
  );
});
