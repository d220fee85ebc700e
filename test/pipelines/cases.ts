import { simulateTraces } from '../../activities/traces/sources/sample.ts';
import { simulateVectors } from '../../activities/vectors/sources/sample.ts';
import { city } from '../air/city.ts';
import { salesCsv } from '../series/shops.ts';
import { tripsCsv } from '../taxi/city.ts';
import { readingsCsv, STATIONS_CSV } from '../temperature/network.ts';

/** What the shared suite needs of each pipeline: small simulated inputs, and the steps to watch. */
export interface PipelineCase {
  name: string;
  files(): Promise<Record<string, string | Uint8Array>>;
  run: string[];
  predict: string[];
  /** The pools that its run needs. */
  pools: string[];
  /** What a loaded model answers to the question in `predict`, as rows with some of that command's columns. */
  ask?(model): Promise<object[]>;
  /** One more input file, and the step that must run for it alone, where files are read one by one. */
  more?: { files(): Promise<Record<string, string | Uint8Array>>; step: string };
  /** The step that the run is killed in. */
  killIn: string;
  /** The releases that have the pipeline, where that is not all of them. */
  releases?: string[];
}

export const CASES: Record<string, PipelineCase> = {
  taxi: {
    name: 'taxi',
    files: async () => ({
      'in/april.csv': tripsCsv('2014-04-01 00:00', '2014-05-01 00:00'),
      'in/may.csv': tripsCsv('2014-05-01 00:00', '2014-06-01 00:00'),
    }),
    run: ['--trips', 'in', '--rounds', '20', '--depth', '4'],
    predict: [],
    pools: ['io', 'cpu'],
    ask: (model) => model.predict(),
    more: { files: async () => ({ 'in/june.csv': tripsCsv('2014-06-01 00:00', '2014-07-01 00:00') }), step: 'clean' },
    killIn: 'train',
  },
  temperature: {
    name: 'temperature',
    files: async () => ({
      'stations.csv': STATIONS_CSV,
      'in/first.csv': readingsCsv('2018-01-01', '2019-01-01'),
      'in/second.csv': readingsCsv('2019-01-01', '2020-01-01'),
    }),
    run: ['--readings', 'in', '--stations', 'stations.csv'],
    predict: ['--lat', '58.4', '--lon', '15'],
    pools: ['io', 'cpu'],
    ask: (model) => model.predict({ lat: 58.4, lon: 15 }),
    more: { files: async () => ({ 'in/third.csv': readingsCsv('2020-01-01', '2020-03-01') }), step: 'clean' },
    killIn: 'tune',
  },
  air: {
    name: 'air',
    async files() {
      const { csv, images } = await city(130);
      return { 'in/first.csv': csv(0, 60), 'in/second.csv': csv(60, 120), ...images };
    },
    run: ['--pm25', 'in', '--images', 'images', '--folds', '2', '--epochs', '2', '--test-from', '2023-03-20'],
    predict: ['--images', 'images'],
    pools: ['io', 'cpu', 'gpu'],
    ask: (model) => model.predict({ images: 'images' }),
    more: { files: async () => ({ 'in/third.csv': (await city(130)).csv(120, 130) }), step: 'clean' },
    killIn: 'trainNetwork',
  },
  traces: {
    name: 'traces',
    files: async () => ({
      'in/first.jsonl': simulateTraces(3, 11),
      'in/second.jsonl': simulateTraces(3, 12),
      'new.jsonl': simulateTraces(1, 14),
    }),
    run: ['--traces', 'in', '--folds', '2', '--epochs', '8'],
    predict: ['--traces', 'new.jsonl'],
    pools: ['io', 'cpu', 'gpu'],
    async ask(model) {
      const lines = simulateTraces(1, 14).trim().split('\n');
      const answers = await model.predict(lines.map((line) => JSON.parse(line).coordinates));
      return answers.map((answer) => ({ class: answer.class, ...answer.probabilities }));
    },
    more: { files: async () => ({ 'in/third.jsonl': simulateTraces(1, 13) }), step: 'clean' },
    killIn: 'train',
  },
  vectors: {
    name: 'vectors',
    files: async () => ({
      'in/first.fvecs': simulateVectors(1500, 32, 1),
      'in/second.fvecs': simulateVectors(1500, 32, 2),
      'queries.fvecs': simulateVectors(3, 32, 4),
    }),
    run: ['--data', 'in', '--V', '24', '--M', '4', '--subquantizer-clusters', '16'],
    predict: ['--queries', 'queries.fvecs', '--limit', '5', '--rerank', '100'],
    pools: ['io', 'cpu'],
    more: { files: async () => ({ 'in/third.fvecs': simulateVectors(100, 32, 3) }), step: 'clean' },
    killIn: 'rotate',
  },
  series: {
    name: 'series',
    files: async () => ({ 'in/first.csv': salesCsv({ to: 50 }), 'in/second.csv': salesCsv({ from: 50, to: 100 }) }),
    run: ['--data', 'in', '--horizon', '7', '--folds', '2'],
    predict: [],
    pools: ['io', 'cpu'],
    ask: (model) => model.predict(),
    killIn: 'train',
    releases: [],
  },
};
