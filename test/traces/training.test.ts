import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { MEMBER } from '../../activities/traces/models/model.ts';
import { simulateTraces } from '../../activities/traces/sources/sample.ts';
import { PLAN } from '../../activities/traces/split.ts';
import * as steps from '../../activities/traces/steps.ts';
import { PROGRESS } from '../../activities/traces/train.ts';
import { Artifacts } from '../../lib/store/artifacts.ts';
import { FolderStore } from '../../lib/store/folder.ts';
import { loadTensorFlow } from '../../lib/tensorflow/load.ts';
import { noBrowser, openPage } from '../support/browser.ts';
import { json, processes, refusal, start, until } from '../support/cli.ts';
import { folderWith, readCsv } from '../support/files.ts';
import { tracesBench } from './bench.ts';

const OWN = `export default { functions: {
  architectures: { flat: (tf, { inputShape, classes }) =>
    tf.sequential({ layers: [tf.layers.flatten({ inputShape, name: 'mine' }), tf.layers.batchNormalization(), tf.layers.dense({ units: classes, activation: 'softmax' })] }) },
  losses: { scaled: (tf, { by }) => (targets, outputs) => tf.mul(by, tf.sum(tf.squaredDifference(targets, outputs), 1)) },
  metrics: { rows: (labels) => labels.length },
  optimizers: { rolling: (tf, { rate }) => tf.train.momentum(rate, 0.9) },
} };`;
const TRACES = simulateTraces(5, 1);
const bench = await tracesBench({ 'temporal.config.ts': OWN });
const { tf } = await loadTensorFlow(bench.context);
const config = (TRAIN, more = {}) => ({
  TRAIN: { epochs: 3, FIT: { steps_per_epoch: 20, validation_steps: 5 }, ...TRAIN },
  ...more,
});
const MINE = config({
  architecture: 'flat',
  loss: 'scaled',
  loss_args: { by: 2 },
  optimizer: 'rolling',
  optimizer_args: { rate: 0.01 },
  metrics: 'rows',
});

describe('a fold', () => {
  it.each([
    ["upstream's network", config({ metrics: ['global_weighted_f1', 'global_macro_j'], optimizer: 'Nadam' })],
    ['the 2D network', config({ loss: 'focal', optimizer: 'Adamax' }, { INPUT: { ndims: 2 } })],
    [
      'augmented, balanced batches',
      config({
        FIT: { class_weight: 'balanced' },
        BATCH_GENERATOR: { batch_size: 32, augment: { shift: true, crop: 0.5, noise: 0.1 } },
      }),
    ],
    ["the user's own functions", MINE],
  ])('learns with %s, the same each time, and leaks no tensor', async (_, settings) => {
    const input = await bench.fold(TRACES, settings);
    const before = tf.memory().numTensors;
    const [first, second] = [await bench.run(steps.train, input), await bench.run(steps.train, input)];
    const { history } = await bench.artifacts.load(PROGRESS, first.progress);
    expect(history.at(-1).loss).toBeLessThan(history[0].loss);
    expect([second.member, tf.memory().numTensors]).toEqual([first.member, before]);
    expect(String(await bench.artifacts.loadBytes(first.logs))).toContain('val_loss');
  });

  it.each([
    ['a built-in optimizer', config({ optimizer: 'Nadam' })],
    ["the user's own", MINE],
  ])('goes on from its checkpoint to the same weights, with %s', async (_, settings) => {
    const input = await bench.fold(TRACES, settings);
    const whole = await bench.run(steps.train, input);
    const progress = (text) => {
      if (text.startsWith('epoch 2')) throw new Error('stopped');
    };
    await expect(steps.train.run(input, { ...bench.context, progress })).rejects.toThrow('stopped');
    const resumed = await bench.run(steps.train, input);
    expect([resumed.member, (await bench.artifacts.load(PROGRESS, resumed.progress)).resumedAt]).toEqual([
      whole.member,
      2,
    ]);
  });

  it('stops early, and keeps the best epoch', async () => {
    const stopping = {
      EARLY_STOPPING: { monitor: 'loss', min_delta: 10, patience: 2 },
      MODEL_CHECKPOINT: { monitor: 'loss', mode: 'max' },
    };
    const [stopped, one] = await bench.each(steps.train, [
      await bench.fold(TRACES, config({ epochs: 9, ...stopping })),
      await bench.fold(TRACES, config({ epochs: 1 })),
    ]);
    expect(await bench.artifacts.load(PROGRESS, stopped.progress)).toMatchObject({
      history: { length: 3 },
      bestEpoch: 0,
    });
    expect(stopped.member).toEqual(one.member);
  });

  it('is not moved by traces outside its training folds', async () => {
    const input = await bench.fold(TRACES, config({ epochs: 1 }));
    const [{ roles }] = await bench.artifacts.load(PLAN, input.plan);
    const faster = TRACES.trim()
      .split('\n')
      .map((line, at) => {
        const trace = JSON.parse(line);
        if (roles[at] !== 1) for (const point of trace.coordinates) point[0] *= 3;
        return JSON.stringify(trace);
      });
    const changed = { ...input, words: (await bench.fold(faster.join('\n'), config({}))).words };
    const [own, other] = await bench.each(steps.train, [input, changed]);
    expect([changed.words[0].sha256 === input.words[0].sha256, other.member]).toEqual([false, own.member]);
    expect((await bench.artifacts.load(MEMBER, own.member)).metadata.norm_params.scale).toHaveLength(2);
  });

  it('refuses to fall back to the processor when a GPU is required', async () => {
    await expect(
      bench.run(steps.train, { ...(await bench.fold(TRACES, config({}))), requireGpu: true }),
    ).rejects.toThrow(/--require-gpu/);
  });
});

describe('a config file', () => {
  it('has each key named that is not honoured', async () => {
    const { warnings } = await bench.configure({ TRAIN: { DESCRIPTION: 'x', FIT: { max_queue_size: 3 } }, EXTRA: 1 });
    expect(warnings).toEqual([expect.stringContaining('TRAIN.FIT.max_queue_size'), expect.stringContaining('EXTRA')]);
  });

  it.each([
    [{ PREPROCESS: { desired_ops: [['v', 0, 1]] } }, /config.json: PREPROCESS.desired_ops.*no op "v"/],
    [{ PREPROCESS: { desired_ops: [['d', 0, 2]] } }, /outside a word of 2 points/],
    [{ PREPROCESS: { desired_phrase_length: 7 } }, /needs at least 8/],
    [{ TRAIN: { EARLY_STOPPING: { monitor: 'val_auc' } } }, /"val_auc" is not measured/],
    [{ TRAIN: { optimizer_args: { beta_1: 1 } } }, /optimizer_args.beta_1: adagrad takes lr, epsilon/],
  ])('is refused where it cannot work: %#', async (given, message) => {
    await expect(bench.configure(given)).rejects.toThrow(message);
  });
});

describe('the command', () => {
  it('goes on from the last epoch when a training process is killed, and reports on it', async () => {
    const hostile = '=<img src=x onerror=alert(1)>';
    const folder = folderWith({
      'a.jsonl': TRACES.replaceAll('"bus"', JSON.stringify(hostile)),
      'temporal.config.ts': 'export default { pools: { gpu: 1 } };',
    });
    const store = new FolderStore(`${folder}/.headrace/store`);
    const running = start(folder, [
      'run',
      'traces',
      '--traces',
      'a.jsonl',
      '--folds',
      '2',
      '--epochs',
      '30',
      '--out',
      'out',
      '--json',
    ]);
    await until(async () => (await store.list('checkpoints/')).length > 0);
    for (const { pid } of processes().filter(
      ({ parent, command }) => parent === running.child.pid && command.includes('child.js'),
    ))
      process.kill(pid, 'SIGKILL');
    const { code, stdout, stderr } = await running.ended;
    expect(code, stderr).toBe(0);
    const result = JSON.parse(stdout);

    const retried = (await json(folder, ['show', result.runId])).steps.filter(
      ({ step, attempt }) => step === 'train' && attempt > 1,
    );
    expect((await new Artifacts(store).load(PROGRESS, retried[0].output.progress)).resumedAt).toBeGreaterThan(0);
    expect([result.device, await store.list('checkpoints/')]).toEqual(['cpu', []]);
    const rows = readCsv(result.files.predictions.replace(/^/, `${folder}/`));
    expect(rows.filter(({ actual, cnn }) => actual === cnn).length / rows.length).toBe(result.metrics.cnn.accuracy);
    expect(rows.map(({ actual }) => actual)).toContain(`'${hostile}`);

    const exported = `${folder}/out/model/fold-${result.details.keptFolds[0]}`;
    const model = await tf.loadLayersModel(`file://${exported}/model.json`);
    expect(model.inputs[0].shape.slice(1)).toEqual(
      JSON.parse(readFileSync(`${exported}/model_metadata.json`, 'utf8')).input_shape,
    );
    model.dispose();
    if (noBrowser) return;
    const { page, faults } = await openPage(`${folder}/out/report.html`);
    expect(await page.locator('[aria-label="confusion chart"]').textContent()).toContain(hostile);
    const curves = page.locator('[aria-label="line chart"]').first();
    expect([await curves.locator('circle').count(), faults]).toEqual([2, []]);
  });

  it('predicts with a sample model where there is none, as GeoJSON, and keeps a short trace as NA', async () => {
    const folder = folderWith({
      'a.jsonl': `${simulateTraces(1, 9)}{"id":"short","coordinates":[[1,2,3,1600000000]]}`,
    });
    const { files, warnings } = await json(folder, [
      'predict',
      'traces',
      '--traces',
      'a.jsonl',
      '--format',
      'geojson',
      '--outputs',
      'class,probability',
    ]);
    const found = JSON.parse(readFileSync(files.predictions, 'utf8')).features.map(({ properties }) => properties);
    const modes = simulateTraces(1, 9)
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).mode);
    expect(modes.filter((mode, at) => mode === found[at].class).length).toBeGreaterThan(20);
    expect([found.at(-1), warnings[0]]).toMatchObject([
      { id: 'short', class: 'NA', probability: 0 },
      expect.stringContaining('sample one'),
    ]);
  });

  it('names the choices when a function is not registered', async () => {
    expect(await refusal(folderWith(), ['run', 'traces', '--architecture', 'lstm'])).toMatch(
      /"lstm" is not among the architectures \(pooled, upstream, 2d\)/,
    );
  });
});
