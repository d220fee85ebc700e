import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { createRandom, normal } from '../../lib/ml/random.ts';
import { conformRows } from '../../lib/read/conform-rows.ts';
import { model } from '../../templates/table/model.ts';
import * as steps from '../../templates/table/steps.ts';
import { describeRealData, parseCsv } from '../support/files.ts';
import { stepBench } from '../support/steps.ts';

const bench = await stepBench();

/** The template's steps in the workflow's order, up to the choice of a model. */
async function select(lines: string[], given = {}) {
  const params = { ignore: [], folds: 5, seed: 1, ...given };
  const handed = { warnings: [] };
  const files = [await bench.file('table.csv', lines.join('\n'))];
  const table = await bench.run(steps.clean, { files, ...params }, handed);
  const prepared = { table, problem: await bench.run(steps.features, { table, ...params }, handed) };
  const folds = Array.from({ length: params.folds }, (_, fold) => ({ ...prepared, fold }));
  const chosen = await bench.run(steps.select, { ...prepared, trials: await bench.each(steps.train, folds) });
  return { prepared, chosen, handed, problem: await bench.artifacts.load(steps.PROBLEM, prepared.problem) };
}

/** The same, and then the function that the published model predicts with. */
async function learn(lines: string[], params = {}) {
  const selected = await select(lines, params);
  const { prepared, chosen, problem } = selected;
  const saved = await bench.run(steps.refit, { ...prepared, recipe: chosen.recipe });
  const predict = await model.load(await model.open(saved, bench), bench.context);
  return { ...selected, predict: (rows) => predict(conformRows(rows, problem.inputs)) };
}

const linesOf = (header: string, rows: number, line: (row: number) => unknown[]) => [
  header,
  ...Array.from({ length: rows }, (_, row) => line(row).join(',')),
];

describe('the table template', () => {
  it('chooses and fits the same models whatever the test rows hold', async () => {
    const random = createRandom(1);
    const lines = linesOf('x,shop,y', 100, (row) => [random(), `s${row % 3}`, (row % 3) + normal(random)]);
    const first = await select(lines);
    const changed = lines.map((line, at) =>
      first.problem.holdout.test.includes(at - 1) ? `${at}.5,new,${-at}` : line,
    );
    expect(changed).not.toEqual(lines);
    expect((await select(changed)).chosen).toEqual(first.chosen);
  });

  it('learns from dates, keeps a class with one row, and answers for what it never saw', async () => {
    const dayOf = (row: number) => new Date(Date.UTC(2024, 0, 1 + row)).toISOString().slice(0, 10);
    const lines = linesOf('day,shop,state', 140, (row) => [dayOf(row), `s${row % 2}`, row % 7 > 4 ? 'shut' : 'open']);
    const { predict, handed, prepared, chosen } = await learn([...lines, '2024-02-07,s1,flooded', '2024-06-04,s1,N/A']);
    const [sunday, monday] = predict([
      { day: '2025-03-02', shop: 'new' },
      { day: '2025-03-03', shop: null },
    ]);
    expect([sunday.predicted, monday.predicted]).toEqual(['shut', 'open']);
    expect(Object.keys(monday.probabilities)).toEqual(['flooded', 'open', 'shut']);
    expect(handed.rows).toEqual({ read: 142, kept: 141, dropped: { 'no target': 1 } });

    const { candidate } = await bench.run(steps.evaluate, { ...prepared, ...chosen, simulated: false });
    expect(candidate.metrics[chosen.best].accuracy).toBe(1);
  });

  it('takes small whole numbers for classes, unless it is told otherwise', async () => {
    const lines = linesOf('x,stars', 12, (row) => [row / 2, 1 + Math.floor(row / 4)]);
    const guessed = await select(lines);
    expect(guessed.problem.classes).toEqual([1, 2, 3]);
    expect(guessed.handed.warnings.join()).toContain('--task numbers');
    const { predict } = await learn(lines, { task: 'numbers' });
    expect(predict([{ x: 2.75 }])[0].predicted).toBeCloseTo(2, 0);
  });

  it.each([
    [linesOf('x,y', 9, (row) => [row, row]), 'It takes 10 rows'],
    [linesOf('x,y', 20, (row) => [row / 2, 'a']), '"y" is always a'],
    [linesOf('x,y', 200, (row) => [row / 2, `n${row}`]), '"y" has 200 classes'],
    [linesOf('id,y', 20, (row) => [row, row / 2]), 'no column to predict "y" from'],
  ])('refuses a table that nothing can be learned from (%#)', async (lines, message) => {
    await expect(select(lines)).rejects.toThrow(message);
  });
});

// The limits are 1.02 times LightGBM's error, and for the penguins 0.02 more than it.
describeRealData('the table template on real tables', 'tables', (data) => {
  it.each([
    { file: 'housing.csv.gz', target: 'median_house_value', limit: 1.02 * 43_604, folds: 2 },
    { file: 'titanic.csv', target: 'survived', ignore: ['alive'], limit: 1.02 * 0.388 },
    { file: 'penguins.csv', target: 'species', limit: 0.003 + 0.02 },
  ])('is as accurate as LightGBM on $file', async ({ file, limit, ...params }) => {
    const bytes = readFileSync(join(data, file));
    const text = String(file.endsWith('.gz') ? gunzipSync(bytes) : bytes);
    const [header, ...lines] = text.trimEnd().split('\n');
    const { predict, problem } = await learn([header, ...lines.filter((_, row) => row % 5 !== 0)], params);
    const test = parseCsv(text).filter((_, row) => row % 5 === 0);
    const [measure] = model.measure(problem);
    expect(
      measure.score(
        test.map((row) => row[params.target]),
        predict(test),
      ),
    ).toBeLessThan(limit);
  });
});
