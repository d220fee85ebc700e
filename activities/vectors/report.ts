import { quantileOfSorted, sum } from 'headrace/ml';
import { type Artifacts, step } from 'headrace/pipeline';
import {
  addReport,
  barChart,
  count,
  counted,
  figure,
  type Html,
  html,
  lineChart,
  percent,
  section,
  table,
  tiles,
} from 'headrace/report';
import { type Curve, type CurvePoint, measureCurve } from './curve.ts';
import { measure, type Recall } from './evaluate.ts';
import type { Truth } from './exact.ts';
import { CODES, PCA, type VectorsModel } from './index/model.ts';
import type { Plan } from './plan.ts';
import type { Queries, Searched } from './score.ts';
import { rowsIn } from './sources/collector.ts';

/** The same queries, searched at several quotas. */
export type Sweep = (Searched & { quota: number })[];

export interface ReportInput {
  model: VectorsModel;
  plan: Plan;
  searches: Sweep;
  /** One for each portion of the index. */
  curves?: Curve[];
  asked: Queries;
  truth: Truth;
  simulated: boolean;
}

type Measured = Recall & { quota: number; perSecond: number };

export const report = step({ pool: 'cpu' }, async ({ model, plan, ...input }: ReportInput, context) => {
  const { artifacts } = context;
  const { V, M, S } = plan;
  const sweep: Measured[] = [];
  for (const search of input.searches) {
    const { queries, recall } = await measure([search], input.truth, artifacts);
    sweep.push({ quota: search.quota, ...recall, perSecond: Math.round(queries / search.seconds) });
  }
  const { coder, shards, quota } = model;
  const sizes = await cellSizes(model, V, artifacts);
  const curve = input.curves && (await measureCurve(input.curves, artifacts));
  if (curve) context.addDetails({ recalls: curve.map(({ asked, found }) => ({ asked, found })) });
  const { variances = [], totalVariance = 0 } = (coder.pca && (await artifacts.load(PCA, coder.pca))) ?? {};
  const halves = [variances.slice(0, variances.length / 2), variances.slice(variances.length / 2)];
  const [rows, bytes] = [rowsIn(shards), M * (S > 256 ? 2 : 1)];

  await addReport(
    {
      title: input.simulated ? 'An index of simulated vectors' : 'A vector index',
      summary: `${count(rows)} vectors of ${coder.dimension} dimensions in ${counted(shards.length, 'partition')}, with V ${V} and M ${M}. It was tested with ${count(rowsIn(input.asked.queries))} queries at a quota of ${count(quota)}.`,
      sections: [
        curve !== undefined && curveSection(curve, model),
        section(
          'Shape of the index',
          'Each half of a vector goes to one of V clusters, and the two name its cell. Its code has M pieces. Unless --V, --M and --dimensions set them, they are chosen from the data, or taken from an existing model.',
          tiles([
            ['V', count(V)],
            ['M', count(M)],
            ['Dimensions that are coded', count(plan.dimensions)],
          ]),
        ),
        section(
          'Size',
          'For a search by quota, a vector is its code and nine bytes of bookkeeping. A search for a recall, or one that re-ranks, needs the floats too.',
          tiles([
            ['Bytes of code a vector', count(bytes)],
            ['Bytes as floats', count(4 * coder.dimension)],
            ['Smaller by, in memory', `${figure((4 * coder.dimension) / (bytes + 9), 1)}×`],
          ]),
        ),
        section(
          "Searching by LOPQ's codes",
          'The share of queries whose true nearest is among the first 1, 10 and 100 results, on up to 1,000 of them. Speed is on one thread.',
          html`<div class="pair">${recallChart(sweep, 'quota', 'quota')}${recallChart(sweep, 'perSecond', 'queries a second')}</div>`,
        ),
        section(
          'Cell sizes',
          `${percent(1 - sizes.length / (V * V))} of the ${count(V * V)} cells are empty. The others hold a median of ${count(quantileOfSorted(sizes, 0.5))} vectors, and at most ${count(sizes[sizes.length - 1])}.`,
          sizeChart(sizes),
        ),
        variances.length > 0 &&
          section(
            'Variance balance',
            `PCA keeps ${percent(sum(variances) / totalVariance)} of the variance. The halves hold ${halves.map((half) => percent(sum(half) / sum(variances))).join(' and ')} of that. It is their products of variances that are balanced.`,
            lineChart({
              x: halves[0].map((_, axis) => axis + 1),
              series: { 'first half': halves[0], 'second half': halves[1] },
              xLabel: 'axis',
              yLabel: 'variance',
              yScale: 'log',
              markers: true,
            }),
          ),
      ],
    },
    context,
  );
});

function curveSection(curve: CurvePoint[], { queries }: VectorsModel): Html {
  const caveat = queries ? ' The effort was raised to what those same queries need, so others may find less.' : '';
  const x = curve.map(({ asked }) => asked);
  return section(
    'Searching for a recall',
    `The share of the true ten nearest that a search found, which should be at least what it was asked for. It is measured on up to 500 queries of the test.${caveat} Speed is on one thread.`,
    html`<div class="pair">${table({
      header: ['Asked for', 'Found', 'Queries a second'],
      rows: curve.map(({ asked, found, perSecond }) => [asked.toFixed(2), found.toFixed(3), count(perSecond)]),
    })}${lineChart({
      x,
      series: { found: curve.map(({ found }) => found), 'asked for': x },
      xLabel: 'recall asked for',
      yLabel: 'recall',
      markers: true,
    })}</div>`,
  );
}

/** The sizes of the cells that hold a vector, in ascending order. */
async function cellSizes({ shards }: VectorsModel, V: number, artifacts: Artifacts): Promise<Uint32Array> {
  const sizes = new Uint32Array(V * V);
  for (const shard of shards) {
    const { coarse } = await artifacts.load(CODES, shard.codes);
    for (let at = 0; at < coarse.length; at += 2) sizes[coarse[at] * V + coarse[at + 1]]++;
  }
  return sizes.filter(Boolean).sort();
}

function recallChart(sweep: Measured[], by: 'quota' | 'perSecond', xLabel: string): Html {
  const rows = sweep.toSorted((a, b) => a[by] - b[by]);
  const series = Object.fromEntries(
    ([1, 10, 100] as const).map((R) => [`first ${R}`, rows.map((row) => row[`recallAt${R}`])]),
  );
  const x = rows.map((row) => row[by]);
  return lineChart({ x, series, xLabel, xScale: 'log', yLabel: 'recall', yIncludes: [0, 1], markers: true });
}

/** Counts the cells that hold 1, 2 to 3, 4 to 7… vectors. `sizes` is sorted. */
function sizeChart(sizes: Uint32Array | Int32Array): Html {
  const values = new Array<number>(Math.floor(Math.log2(sizes[sizes.length - 1])) + 1).fill(0);
  for (const size of sizes) values[Math.floor(Math.log2(size))]++;
  const labels = values.map((_, power) =>
    power === 0 ? '1 vector' : `${count(2 ** power)} to ${count(2 ** (power + 1) - 1)}`,
  );
  return barChart({ labels, values, label: 'cells' });
}
