import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { Registry } from '../../lib/registry/registry.ts';
import { modelSteps } from '../../lib/steps/model-steps.ts';
import { artifactKey } from '../../lib/store/artifacts.ts';
import { encodeRows, fitEncoder } from '../../public/ml.ts';
import { DATASET, datasetOf, defineFormat, defineModel, measures, step } from '../../public/pipeline.ts';
import { testProject } from '../../public/testing.ts';
import { folderWith } from '../support/files.ts';
import { edit } from '../support/project.ts';

/** It publishes the slope that its flag gives, and tests that on the last two rows. */
const FILES = {
  'pipelines/line/model.ts': `import { defineFormat, defineModel, measures } from 'headrace/pipeline';
    export const model = defineModel({ format: defineFormat('slope', 1), measure: measures.mae,
      load: ({ slope }) => (rows) => rows.map(({ x }) => ({ predicted: slope * (x ?? 0) })) });`,
  'pipelines/line/pipeline.ts': `import { definePipeline, param, z } from 'headrace/pipeline';
    import { model } from './model.ts';
    export default definePipeline({ summary: '', model, params: z.object({ data: param.files(''), slope: z.number(), refit: z.boolean().default(false) }) });`,
  'pipelines/line/steps.ts': `import { DATASET, readDataset, step } from 'headrace/pipeline';
    import { model } from './model.ts';
    export const train = step({ pool: 'io' }, (slope, context) => model.save({ slope }, context));
    export const predict = step({ pool: 'io' }, () => 'no part of the derived one');
    export const evaluate = step({ pool: 'io' }, async ({ files, models }, context) => {
      const dataset = await readDataset(files, context);
      const rows = [...Array(dataset.rows).keys()];
      const split = { train: rows.slice(0, -2), test: rows.slice(-2) };
      const saved = await context.artifacts.save(DATASET, dataset);
      return (await model.evaluate({ dataset: saved, target: 'y', inputs: ['x'], ...split, models, best: 'line' }, context)).candidate;
    });`,
  'pipelines/line/workflow.ts': `import { download, publish, workflow } from 'headrace/workflow';
    import { evaluate, train } from './steps.ts';
    export const run = workflow(async ({ data, slope }) => {
      const models = { line: await train(slope), baseline: await train(0) };
      await publish(await evaluate({ files: await download(data), models }), { refit: () => train(slope + 0.5) });
    });`,
  'doubles.csv': 'x,y\n1,2\n2,4\n10,20\n30,60\n',
  'new.csv': 'Note;X\na;1,5\nb;\nc;0,00001\n',
  'other.csv': 'w,z\n1,2\n',
};

let folder, project;
beforeAll(async () => {
  folder = folderWith(FILES);
  project = await testProject({ folder });
});
afterAll(() => project?.close());

const train = async (name, slope, more = {}) =>
  (await project.run('line', { name, slope, data: 'doubles.csv', ...more })).published;

it('compares a new version with the current one, with no comparison in the pipeline', async () => {
  const first = await project.run('line', { slope: 1.5, data: 'doubles.csv' });
  expect(first).toMatchObject({ best: 'line', metrics: { line: { mae: 10 }, baseline: { mae: 40 } } });
  expect(readFileSync(first.files.predictions, 'utf8')).toBe('row,actual,line,baseline\n3,20,15,0\n4,60,45,0\n');
  expect(await train('line', 1)).toMatchObject({
    promoted: false,
    reason: expect.stringContaining('loses to version 1 (mae 20 against 10)'),
  });
  expect(await train('line', 2)).toMatchObject({
    promoted: true,
    reason: expect.stringContaining('version 1 (mae 0 against 10)'),
  });
});

it("predicts a line for each row of a file, with all its digits, and the same for a program's rows", async () => {
  await train('file', 2);
  const { files, rows, model } = await project.predict('line', { name: 'file', data: 'new.csv' });
  expect([readFileSync(files.predictions, 'utf8'), rows.kept, model.version]).toEqual([
    'predicted\n3\n0\n0.00002\n',
    3,
    1,
  ]);
  const { predict } = await project.loadModel('line', { name: 'file' });
  expect(await predict([{ x: 1.5 }, { x: null }, { X: '0.00001' }])).toEqual(
    [3, 0, 0.00002].map((predicted) => ({ predicted })),
  );

  await expect(project.predict('line', { name: 'file', data: 'other.csv' })).rejects.toThrow(/other.csv.*"x"/);
  await expect(project.predict('line', { name: 'file' })).rejects.toThrow('--data is needed');
  await expect(predict({ x: 1 })).rejects.toThrow('predict takes an array of rows');
  await expect(predict([{ x: 'many' }])).rejects.toThrow('rows[0]: "x" must be a number');
});

it('publishes the refitted model, and compares later ones with the tested one', async () => {
  await train('refit', 2, { refit: true });
  expect(await (await project.loadModel('line', { name: 'refit' })).predict([{ x: 2 }])).toEqual([{ predicted: 5 }]);
  expect((await train('refit', 1.9)).reason).toContain('against 0)');
});

it('follows a promotion where asked to, and keeps the loaded version while the new one is broken', async () => {
  await train('followed', 1.25);
  const warnings = [];
  const following = await project.loadModel('line', {
    name: 'followed',
    follow: true,
    onWarning: (text) => warnings.push(text),
  });
  const fixed = await project.loadModel('line', { name: 'followed' });
  const answerOf = async (model) => {
    await sleep(300);
    return [(await model.predict([{ x: 4 }]))[0].predicted, model.version];
  };
  await train('followed', 1.75);
  expect([await answerOf(following), await answerOf(fixed)]).toEqual([
    [7, 2],
    [5, 1],
  ]);

  const registry = new Registry(project.artifacts.store);
  await project.artifacts.store.delete(artifactKey((await registry.version('followed', 1)).model.fitted.value));
  await registry.promote('followed', 1);
  expect([await answerOf(following), warnings]).toEqual([
    [7, 2],
    [expect.stringMatching(/^Version 2 of followed stays loaded.*missing/)],
  ]);
});

it('refuses a version that edited code would make answer otherwise, and never compares with such answers', async () => {
  await train('edited', 2);
  const warnings = [];
  const onWarning = (text) => warnings.push(text);
  const following = await project.loadModel('line', { name: 'edited', follow: true, onWarning });
  edit(folder, 'pipelines/line/model.ts', 'slope * (x', '0.5 * slope * (x');
  const complaint = 'does not fit this version of the model: it gives 1 for the row { x: 1 }, where it gave 2.';
  await expect(project.predict('line', { name: 'edited', data: 'new.csv' })).rejects.toThrow(complaint);
  await expect(project.loadModel('line', { name: 'edited' })).rejects.toThrow(complaint);

  expect((await train('edited', 3)).warning).toMatch(
    /^Version 1 of edited was replaced without a comparison, as today's code/,
  );
  await sleep(300);
  expect([await following.predict([{ x: 1 }]), following.version]).toEqual([[{ predicted: 2 }], 1]);
  expect(warnings).toEqual([expect.stringContaining('needs a restart')]);
});

it('refits where the pipeline has no parameter for it, and finishes a publication that is not awaited', async () => {
  edit(folder, 'pipelines/line/pipeline.ts', ', refit: z.boolean().default(false)', '');
  edit(folder, 'pipelines/line/workflow.ts', 'await publish', 'publish');
  const { published, stages } = await project.run('line', { name: 'hasty', slope: 3, data: 'doubles.csv' });
  expect([published.promoted, stages[0]]).toMatchObject([true, { step: 'train', done: 3 }]);
});

it('warns of a category that training never saw, and writes every field of an answer', async () => {
  const model = defineModel({
    format: defineFormat('none', 1),
    measure: measures.logLoss,
    load: () => (rows) =>
      rows.map(({ plan }) => ({ predicted: 'y', probabilities: { n: 0.25, y: 0.75 }, basic: plan === 'Basic' })),
  });
  const evaluate = step({ pool: 'cpu' }, async (_, context) => {
    const columns = ['plan', 'left'].map((name) => ({ name, kind: 'text' }));
    const table = datasetOf(
      [
        { plan: 'Basic', left: 'y' },
        { plan: 'Pro', left: 'n' },
      ],
      columns,
    );
    const [dataset, baseline] = [await context.artifacts.save(DATASET, table), await model.save({}, context)];
    return model.evaluate(
      { dataset, target: 'left', inputs: ['plan'], train: [0], test: [1], models: { baseline }, best: 'baseline' },
      context,
    );
  });
  const tested = await project.runStep(evaluate);
  expect(tested.files.predictions).toBe(
    'row,actual,baseline,probability:n,probability:y,basic\n2,n,y,0.25,0.75,false\n',
  );
  const files = [await project.file('new.csv', 'plan\nBasic\nBasik\n')];
  expect(
    await project.runStep(modelSteps(model).predict, { version: tested.output.candidate.model, files }),
  ).toMatchObject({
    files: { predictions: 'predicted,probability:n,probability:y,basic\ny,0.25,0.75,true\ny,0.25,0.75,false\n' },
    warnings: ['"plan" has a value that training never saw in 1 row: "Basik".'],
  });
});

it('refuses to encode a column that no row has', () => {
  expect(() => fitEncoder([{ rush: 1 }], numbers('rsh'))).toThrow('No row has a field "rsh"');
  expect(() => encodeRows(fitEncoder([{ km: 1 }, { km: 2 }], numbers('km')), [{ rush: 1 }])).toThrow('"km"');
});

/** It knows the rows that it was given by heart, and answers `otherwise` for any other. */
const byHeart = defineModel({
  format: defineFormat('by-heart', 1),
  measure: measures.mae,
  load:
    ({ known, otherwise }) =>
    (rows) =>
      rows.map(({ x }) => ({ predicted: known[x] ?? otherwise })),
});
const numbers = (...names) => names.map((name) => ({ name, kind: 'number' }));

async function candidateOf({ xs, test, otherwise = 0, inputs = ['x'], target = 'y', train }) {
  const rows = xs.map((x, at) => ({ id: at, x, y: 10 * x, leak: x }));
  train ??= [...xs.keys()].filter((row) => !test.includes(row));
  const evaluate = step({ pool: 'cpu' }, async (_, context) => {
    const dataset = await context.artifacts.save(DATASET, datasetOf(rows, numbers('id', 'x', 'y', 'leak')));
    const saved = await byHeart.save(
      { known: Object.fromEntries(train.map((row) => [xs[row], rows[row].y])), otherwise },
      context,
    );
    return byHeart.evaluate(
      { dataset, target, inputs, train, test, models: { own: saved, baseline: saved }, best: 'own' },
      context,
    );
  });
  return (await project.runStep(evaluate)).output.candidate.model;
}
const compare = async (candidate, current, model = byHeart) =>
  (await project.runStep(modelSteps(model).compare, { candidate: await candidate, current: await current })).output;

it('leaves out of a comparison the rows that the current version was trained on, wherever they now stand', async () => {
  const current = candidateOf({ xs: [1, 2, 3, 4], test: [3], otherwise: 30 });
  const candidate = candidateOf({ xs: [6, 5, 4, 3, 2, 1], test: [1, 2, 5], otherwise: 45 });
  expect(await compare(candidate, current)).toEqual({ rows: 2, candidate: 5, current: 15 });
  expect(await compare(candidateOf({ xs: [1, 2, 3, 4], test: [0] }), current)).toEqual({
    incomparable: 'it was trained on all of these test rows',
  });
  const repeated = candidateOf({ xs: [1, 1, 1, 2], test: [0, 1] });
  expect(await compare(repeated, repeated)).toMatchObject({ rows: 2 });
});

it('says why two versions cannot be compared, and does not let a broken one block a new one', async () => {
  const table = { xs: [1, 2, 3], test: [2] };
  const own = await candidateOf(table);
  const reasonAgainst = async (current, model) => (await compare(own, current, model)).incomparable;
  expect(await reasonAgainst(candidateOf({ ...table, inputs: ['x', 'leak'] }))).toContain('reads the column "leak"');
  expect(await reasonAgainst(candidateOf({ ...table, target: 'leak' }))).toBe('it predicts "leak"');
  expect(await reasonAgainst({ means: [1] })).toContain('before the pipeline declared its model');
  const older = {
    ...own,
    fitted: { value: await project.artifacts.save(byHeart.format, { renamed: true }), needs: [] },
  };
  expect(await reasonAgainst(older)).toMatch(/^today's code does not fit it \(Cannot read/);
});

it.each([
  [{ train: [0, 1, 2] }, 'row 2 in both train and test'],
  [{ inputs: ['x', 'y'] }, 'the target, y, among its inputs'],
  [{ test: [7] }, 'it has no y'],
  [{ test: [] }, 'too few rows'],
  [{ otherwise: Number.NaN }, 'no finite prediction for the row { x: 3 }, but { predicted: NaN }'],
])('refuses to score with %o', async (fault, message) => {
  await expect(candidateOf({ xs: [1, 2, 3], test: [2], ...fault })).rejects.toThrow(message);
});

it('scores classes by their probabilities, whatever they are called', () => {
  const predictions = [
    { predicted: 'a', probabilities: { a: 0.5, 1: 0.5 } },
    { predicted: '1', probabilities: { a: 0.75, 1: 0.25 } },
  ];
  expect(measures.logLoss.score(['a', 1], predictions)).toBeCloseTo(1.5 * Math.LN2);
  expect(measures.logLoss.score(['constructor'], predictions)).toBeCloseTo(15 * Math.LN10);
  expect([measures.accuracy.score(['a', 1], predictions), measures.accuracy.score([1, 1], predictions)]).toEqual([
    1, 0.5,
  ]);
});
