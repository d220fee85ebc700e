import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { MEMBER } from '../../activities/traces/models/model.ts';
import { normalize } from '../../activities/traces/phrases/normalize.ts';
import { cutPhrases, fillPhrases } from '../../activities/traces/phrases/phrases.ts';
import { metresPerDegree, wordCount, wordVectors } from '../../activities/traces/phrases/words.ts';
import * as steps from '../../activities/traces/steps.ts';
import { likeliest } from '../../lib/ml/classification.ts';
import { loadTensorFlow } from '../../lib/tensorflow/load.ts';
import { predictRows, withModel } from '../../lib/tensorflow/network.ts';
import { json } from '../support/cli.ts';
import { describeRealData, folderWith, readCsv } from '../support/files.ts';
import { tracesBench } from './bench.ts';

describeRealData("trace-classifier's fixtures", 'traces', (data) => {
  const path = (name) => join(data, 'trace-classifier-formats/fixtures', name);
  const rows = (name) =>
    readFileSync(path(`${name}.json`), 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  const pointsOf = (coordinates) => Float64Array.from(coordinates.flat(), (value) => value ?? Number.NaN);
  const traces = (name = 'traces') => rows(name).map(({ coordinates }) => pointsOf(coordinates));
  const near = (values, share) =>
    [values].flat(2).map((value) => expect.closeTo(value, -Math.log10(2 * share * Math.max(1e-3, Math.abs(value)))));
  const wording = (ops) => ({ word_size: [3, 1, 2], desired_ops: ops.map((op) => [op]) });
  const STEP_OPS = wording(['dx', 'dy', 'd', 't', 's'].map((name) => [name, 0, 1]));
  const thawed = async (bench) =>
    bench.run(steps.importModel, {
      files: await Promise.all(
        ['sample_model_optimised_frozen.pb', 'sample_model_metadata.json'].map((name) => bench.fileAt(path(name))),
      ),
    });

  it('measures degrees as upstream does', () => {
    for (const { coordinates, kx, ky } of rows('res_cheap_ruler'))
      expect(metresPerDegree(coordinates[0][1])).toEqual(near([kx, ky], 1e-12));
  });

  it('reads its traces in order, with their ids', async () => {
    const { traces: read } = await (await tracesBench()).read('traces.json', readFileSync(path('traces.json')), {
      labelled: false,
      asGiven: true,
    });
    const expected = rows('res_include_id_and_label').map(({ id, coordinates }) => [
      String(id),
      [...pointsOf(coordinates)],
    ]);
    expect(read.map(({ id, points }) => [id, points])).toEqual(expected);
  });

  it.each([
    ['res_create_words', 'traces'],
    ['res_create_words_short', 'short_traces'],
  ])('takes the points of %s into its words', (expected, source) => {
    const [words, all] = [rows(expected), traces(source)];
    expect(all.reduce((sum, points) => sum + wordCount(points.length / 4, [3, 1, 2]), 0)).toBe(words.length);
    for (const { test_id, word_pos, word } of words) {
      const times = wordVectors(
        all[test_id],
        wording([
          ['t', 0, 1],
          ['t', 0, 2],
        ]),
      ).subarray(2 * word_pos, 2 * word_pos + 2);
      expect([...times]).toEqual([word[1][3] - word[0][3], word[2][3] - word[0][3]]);
    }
  });

  it.each([
    ['res_create_word_vecs', STEP_OPS],
    [
      'res_create_word_vecs_1',
      wording([
        ['dx', 1, 2],
        ['dy', 0, 1],
        ['d', 0, 2],
        ['t', 0, 2],
        ['s', 2, 1],
      ]),
    ],
  ])('gives the vectors of %s', (expected, ops) => {
    const vectors = traces().map((points) => [...wordVectors(points, ops)]);
    expect(vectors.flat().length).toBe(5 * rows(expected).length);
    for (const { test_id, word_pos, word_vec } of rows(expected))
      expect(vectors[test_id].slice(5 * word_pos, 5 * word_pos + 5)).toEqual(near(word_vec, 1e-9));
  });

  it('cuts and pads its phrases', () => {
    const vectors = traces().map((points) => normalize(wordVectors(points, STEP_OPS), 5, { normalize: false }));
    const phrases = vectors.map((own, trace) => cutPhrases(trace, own.length / 5, 15));
    expect(phrases.flat().length).toBe(rows('res_create_phrases').length);
    for (const { test_id, phrase_pos, phrase, word_count } of rows('res_create_phrases')) {
      const own = phrases[test_id][phrase_pos];
      expect([own.words, ...fillPhrases([own], vectors, 15, 5)]).toEqual([word_count, ...near(phrase, 1e-6)]);
    }
  });

  it("gives the sample model's words, phrases, probabilities and labels", async () => {
    const bench = await tracesBench();
    const { metadata, network } = await bench.artifacts.load(MEMBER, (await thawed(bench)).members[0]);
    const vectors = traces().map((points) => normalize(wordVectors(points, metadata), 2, metadata));
    for (const { id, word_pos, word_vec } of rows('res_include_word_vecs'))
      expect([...vectors[id].subarray(2 * word_pos, 2 * word_pos + 2)]).toEqual(near(word_vec, 1e-6));

    const { tf } = await loadTensorFlow(bench.context);
    for (const { id, phrase_pos, phrase, probas, label, pred_modality } of [
      ...rows('res_infer_unaggregated'),
      ...rows('res_create_labels'),
    ]) {
      const values = fillPhrases([cutPhrases(id, vectors[id].length / 2, 15)[phrase_pos]], vectors, 15, 2);
      expect([...values]).toEqual(near(phrase, 1e-6));
      const outputs = await withModel(tf, network, (model) => predictRows(tf, model, [{ values, shape: [1, 15, 2] }]));
      expect([...outputs]).toEqual(probas.map((value) => expect.closeTo(value, 5)));
      expect(likeliest(outputs, 3)[0]).toBe(label ?? metadata.classes.indexOf(pred_modality));
    }
  });

  it('predicts from the frozen model on the command line, and finds its metadata', async () => {
    const files = [
      '--traces',
      path('traces.json'),
      path('short_traces.json'),
      '--frozen-model',
      path('sample_model_optimised_frozen.pb'),
    ];
    const predicted = readCsv((await json(folderWith(), ['predict', 'traces', ...files])).files.predictions);
    const byId = (name) => rows(name).sort((a, b) => a.id - b.id);
    const shown = predicted.map(({ id, class: name, file, ...probabilities }) => [
      id.replace(` (${file})`, ''),
      name,
      ...Object.values(probabilities).map(Number),
    ]);
    const close = (values) => values.map((value) => expect.closeTo(value, 5));
    expect(shown).toEqual(
      [...byId('res_infer_aggregated'), ...byId('res_infer_short')].map((row) => [
        row.test_id,
        row.pred_modality,
        ...close(row.probas),
      ]),
    );
    for (const { id, sentence_probas } of rows('res_avg_probability'))
      expect(shown[id].slice(2)).toEqual(close(sentence_probas));
  });

  it('honours its sample config, but for the folders outside the run', async () => {
    const config = JSON.parse(readFileSync(path('../sample_model/config.json'), 'utf8'));
    const { recipe, folds, classes, warnings } = await (await tracesBench()).configure(config);
    expect([folds, classes, warnings.length]).toEqual([3, ['Not Driving', 'Driving', 'Noise'], 2]);
    expect(recipe).toMatchObject({
      architecture: 'upstream',
      optimizer: { name: 'adagrad' },
      train: { batchSize: 16, steps: 1000 },
      stop: { name: 'val_sparse_categorical_accuracy', better: 'higher', minDelta: 0.01, patience: 10 },
    });
  });

  it.each([
    ['cerknicko-jezero', 296],
    ['around-visnjan-with-car', 104],
    ['Mojstrovka', 184],
    ['cerknicko-without-times', 296],
  ])('accounts for every point of %s.gpx', async (name, points) => {
    const read = await (await tracesBench()).read(`${name}.gpx`, readFileSync(join(data, 'gpx', `${name}.gpx`)), {
      labelled: false,
    });
    expect(read.points.read).toBe(points);
    expect(Object.values(read.points.dropped).reduce((a, b) => a + b, read.points.kept)).toBe(points);
  });
});
