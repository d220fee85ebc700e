// A project whose models misbehave on request. Their versions go straight into the registry, so no run is needed.
import { SPECIMEN } from '../../lib/models/row-model.ts';
import { VERSION } from '../../lib/registry/registry.ts';
import { Artifacts } from '../../lib/store/artifacts.ts';
import { Documents } from '../../lib/store/documents.ts';
import { defineFormat } from '../../lib/store/format.ts';

const pipeline = (name: string, definition: string, steps = '', workflow = '') => ({
  [`pipelines/${name}/pipeline.ts`]: `import { defineFormat, defineModel, definePipeline, measures, param, z } from 'headrace/pipeline';
export default definePipeline({ summary: 'a test', ${definition} });`,
  [`pipelines/${name}/steps.ts`]: `import { InputError, readDataset, rowsOf, saveCsv, step } from 'headrace/pipeline';\n${steps}`,
  [`pipelines/${name}/workflow.ts`]: `import { download, fanOut, findModel, workflow } from 'headrace/workflow';
export const run = workflow(async () => {});\n${workflow}`,
});

/** With the first as its `extraAmount`, `total` pauses briefly. With the second it writes a file `held-PID`, and waits for one named `release`. */
export const [BRIEF, HELD] = [4241, 4242];

export const FILES = {
  // It predicts x times its factor. With some modes it first spins or sleeps for x milliseconds, or worse.
  ...pipeline(
    'scale',
    `model: defineModel({
      format: defineFormat('scale', 1),
      measure: measures.rmse,
      load: ({ factor }) => async (rows) => {
        for (const { x, mode } of rows) {
          if (mode === 'spin!') for (const end = Date.now() + x; Date.now() < end; );
          if (mode === 'sleep!') await new Promise((resolve) => setTimeout(resolve, x));
          if (mode === 'exit!') process.exit(3);
          if (mode === 'throw!') throw new Error('It broke.');
        }
        return rows.map(({ x }) => ({ predicted: x * factor }));
      },
    })`,
  ),
  ...pipeline(
    'pairs',
    `model: defineModel({
      input: z.object({ left: z.int().min(5), words: z.array(z.enum(['a', 'b'])).min(2) }),
      async load({ seconds = 0, killedUnless }) {
        const { existsSync, writeFileSync } = process.getBuiltinModule('fs');
        if (killedUnless && !existsSync(killedUnless)) {
          writeFileSync('killed-once', '');
          process.kill(process.pid, 'SIGKILL');
        }
        if (seconds < 0) throw new Error('It will not load.');
        await new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
        return (items) => items.map(({ left, words }) => new Float32Array([left === 13 ? NaN : left, words.length]));
      },
    })`,
  ),
  // It has no model of its own, so it is served through its predict workflow. Two amounts make it slow.
  ...pipeline(
    'total',
    "predictParams: z.object({ data: param.files('amounts'), extraAmount: z.number().default(0), address: z.string().optional(), fails: z.boolean().default(false) })",
    `export const part = step({ pool: 'cpu' }, async (n) => {
      if (n === 0) throw new InputError('The first part is bad.');
      await new Promise((resolve) => n === 1 && setTimeout(resolve, 50));
    });
    export const sum = step({ pool: 'cpu' }, async ({ files, start, extra }, context) => {
      const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
      if (extra === ${BRIEF}) await pause(60);
      const { existsSync, writeFileSync } = process.getBuiltinModule('fs');
      if (extra === ${HELD}) writeFileSync('held-' + process.pid, '');
      while (extra === ${HELD} && !existsSync('release')) await pause(20);
      const rows = files.length > 0 ? rowsOf(await readDataset(files, context)) : [];
      const total = rows.reduce((sum, { amount }) => sum + Number(amount), Number(await context.artifacts.loadBytes(start)) + extra);
      context.addFile('predictions', await saveCsv('predictions.csv', [['of', 'predicted'], ['all', total]], context));
    });`,
    `import { part, sum } from './steps.ts';
    export const predict = workflow(async ({ data, extraAmount, address, fails }) => {
      if (fails) await fanOut(part, [0, 1, 2, 3]);
      const { model } = await findModel();
      await sum({ files: await download([...data, ...(address ? [address] : [])]), start: model.start, extra: extraAmount });
    });`,
  ),
};

export const row = (x: number, mode: string | null = 'plain') => ({ instances: [{ x, mode }] });

/** Version N of `scale` has the factor N, and version N of `total` starts at 100 N. It answers with the model. */
export async function addVersion(store, pipeline: string, version: number, name = pipeline, more = {}) {
  const artifacts = new Artifacts(store);
  const model =
    pipeline === 'scale'
      ? await scaleModel(artifacts, version)
      : { start: await artifacts.saveBytes(`${100 * version}`) };
  await new Documents(store, VERSION).write(`models/${name}/versions/${String(version).padStart(6, '0')}.json`, {
    name,
    version,
    pipeline,
    model,
    runId: 'none',
    createdAt: new Date(Date.UTC(2025, 0, version)).toISOString(),
    gate: { passed: true, reason: 'it beats the baseline' },
    metrics: { baseline: { rmse: 9 }, line: { rmse: 1 / version } },
    best: 'line',
    measure: { name: 'rmse', better: 'lower' },
    simulated: true,
    ...more,
  });
  return model;
}

async function scaleModel(artifacts, factor: number) {
  const specimen = {
    rows: [{ x: 2, mode: 'plain' }],
    answers: [{ predicted: 2 * factor }],
    categories: new Map([['mode', new Set(['plain'])]]),
  };
  return {
    format: 'row-model',
    formatVersion: 1,
    fitted: { value: await artifacts.save(defineFormat('scale', 1), { factor }), needs: [] },
    specimen: await artifacts.save(SPECIMEN, specimen),
    inputs: [
      { name: 'x', kind: 'number' },
      { name: 'mode', kind: 'text' },
    ],
  };
}
