import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { duration } from '../../lib/duration.ts';
import { missedDays } from '../../lib/forecasts/missed.ts';
import { compareRuns } from '../../lib/runs/compare.ts';
import { itemOf } from '../../lib/serving/console/lineage.ts';
import { retriesOf, stagesOf } from '../../lib/serving/console/stages.ts';

const ref = (id) => ({ sha256: String(id).padEnd(64, 'f'), size: 1 });
const at = (second) => new Date(1000 * second).toISOString();

/** Each step takes a second, and the next starts as it ends. */
function graphOf(steps, more = {}) {
  const items = steps.map(([step, input, output, own], second) =>
    itemOf({ step, input, output, cached: false, attempt: 1, startedAt: at(second), milliseconds: 1000, ...own }),
  );
  const { stages, edges } = stagesOf({ items, pulses: [], failures: [], status: 'completed', now: 100_000, ...more });
  return { stages, edges, drawn: edges.map(({ from, to, isData }) => `${from.name}${isData ? '>' : '~'}${to.name}`) };
}

describe('the graph', () => {
  it('folds a fan-out, follows refs and large values, and leaves out the edges that others imply', () => {
    const recipe = { learner: 'boosting', trees: 300 };
    const { stages, drawn } = graphOf([
      ['clean', ref(0), ref(1)],
      ['weather', ref(0), ref(2)],
      ['train', [ref(1), 0], ref(3), { cached: true }],
      ['train', [ref(1), 1], ref(4), { attempt: 3 }],
      ['select', [ref(3), ref(4)], { recipe }],
      ['evaluate', { table: ref(1), weather: ref(2), recipe }, 0.5],
    ]);
    expect(drawn.toSorted()).toEqual([
      'clean>train',
      'clean~weather',
      'select>evaluate',
      'train>select',
      'weather>evaluate',
    ]);
    expect(stages.map((stage) => [stage.items.length, retriesOf(stage)])[2]).toEqual([2, 2]);
  });

  it('gives a step a second stage where it runs again on its own results', () => {
    const { drawn } = graphOf([
      ['train', 1, ref(1)],
      ['select', ref(1), ref(2)],
      ['train', ref(2), ref(3)],
    ]);
    expect(drawn).toEqual(['train>select', 'select>train']);
  });

  it.each([
    ['running', 99, [], 'running'],
    ['running', 99, [{ step: 'train', attempt: 1, at: at(50) }], 'retrying'],
    ['running', 5, [], 'stopped'],
    ['failed', 99, [], 'stopped'],
    ['failed', 99, [{ step: 'train', attempt: 1, at: at(50) }], 'failed'],
  ])('in a run that is %s, takes a pulse at %i s and the failures %j for %s', (status, last, failures, state) => {
    const pulses = [{ step: 'train', attempt: 1, startedAt: at(2), at: at(last) }];
    const { stages, drawn } = graphOf([['clean', 1, 2, { cached: true }]], { pulses, failures, status });
    expect([stages.map((stage) => stage.state), drawn]).toEqual([['cached', state], ['clean~train']]);
  });

  it.each([
    ['running', 'running', 41],
    ['cancelled', 'stopped', 41],
    ['completed', 'done', 3],
  ])('in a run that is %s, shows a fan-out of quick items that is not through as %s', (status, state, size) => {
    const steps = [0, 1].map((n) => ['part', n, n, { fanOut: { id: 0, size: 40 } }]);
    expect(graphOf([...steps, ['part', 9, 9]], { status }).stages).toMatchObject([{ state, size }]);
  });

  it('has no circle, keeps every item and stays small, whatever the steps pass each other', () => {
    const refs = fc.array(fc.nat(9).map(ref), { maxLength: 3 });
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.constantFrom('a', 'b', 'c'), refs, refs), { maxLength: 40 }), (steps) => {
        const { stages, edges } = graphOf(steps);
        expect(stages.flatMap(({ items }) => items)).toHaveLength(steps.length);
        expect(stages.length).toBeLessThanOrEqual(9);
        let left = stages;
        for (const _ of stages)
          left = left.filter((stage) => edges.some(({ from, to }) => to === stage && left.includes(from)));
        expect(left).toEqual([]);
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});

it.each([
  [undefined, '2025-03-09T12:00Z', []],
  [{ time: '06:00', timeZone: 'UTC' }, '2025-03-06T06:59Z', []],
  [{ time: '06:00', timeZone: 'UTC' }, '2025-03-06T07:00Z', ['2025-03-06 2025-03-06 1']],
  [{ time: '06:00', timeZone: 'Asia/Tokyo' }, '2025-03-06T22:00Z', ['2025-03-06 2025-03-07 2']],
])('counts as missed the gaps, and with %j what is due at %s', (schedule, now, due) => {
  const missed = missedDays(['2025-02-27', '2025-03-03', '2025-03-04', '2025-03-05'], schedule, Date.parse(now));
  expect(missed.map(({ first, last, days }) => `${first} ${last} ${days}`)).toEqual([
    '2025-02-28 2025-03-02 3',
    ...due,
  ]);
});

it('compares runs by the parameters that differ, and tells files apart by their content', () => {
  const file = (name, id) => ({ ...ref(id), name });
  const run = (runId, input, result) => ({
    runId,
    pipeline: 'p',
    kind: 'run',
    status: 'completed',
    startedAt: at(0),
    input,
    result,
  });
  const rows = { kept: 1 };
  const { tables, json } = compareRuns([
    run(
      'a',
      { seed: 1, trees: 5, data: [file('jan.csv', 1), file('feb.csv', 2)] },
      { rows, best: 'x', metrics: { x: { rmse: 2 } } },
    ),
    run(
      'b',
      { seed: 1, data: [file('jan.csv', 1), file('feb.csv', 3)] },
      { rows, best: 'y', metrics: { y: { rmse: 1 } } },
    ),
  ]);
  expect(tables.slice(1).map(({ table }) => table.rows)).toEqual([
    [
      ['trees', '5', '–'],
      ['data', '1 in all runs', '1 in all runs'],
      ['', 'feb.csv (2fffffff)', 'feb.csv (3fffffff)'],
    ],
    [
      ['rmse, the best model', '2.000', '1.000'],
      ['rmse, x', '2.000', '–'],
      ['rmse, y', '–', '1.000'],
    ],
  ]);
  expect(json.params.trees).toEqual([5, null]);
});

it('says where parameters differ that read alike, and prints no password', () => {
  const run = (address, last) => ({ startedAt: at(0), input: { address, hours: [...Array(13).keys(), last] } });
  const { tables, json } = compareRuns([run('postgres://me:pw@db/x?t=a', 20), run('postgres://me:pw@db/x?t=b', 21)]);
  expect(tables[1].table.rows).toEqual([
    ['address (in a part that is hidden)', 'postgres://db/x', 'postgres://db/x'],
    ['hours', '13 in all runs', '13 in all runs'],
    ['', '20', '21'],
  ]);
  expect(JSON.stringify(json)).not.toContain('pw');
});

it('words a duration in the units that suit it', () => {
  expect([-3, 999.6, 59_400, 59_990, 3_725_000, 3e8].map(duration)).toEqual([
    '0 ms',
    '1.0 s',
    '59.4 s',
    '1 min 0 s',
    '1 h 2 min',
    '3 days',
  ]);
});
