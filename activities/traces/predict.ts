import { likeliest } from 'headrace/ml';
import { type Artifacts, saveText, step, textCell } from 'headrace/pipeline';
import { count } from 'headrace/report';
import { PROBABILITIES } from './models/model.ts';
import type { PredictParams } from './pipeline.ts';
import type { Classified } from './score.ts';
import { identify } from './sources/identity.ts';
import { INDEX, type Partition, POINT, POINTS, pointsOf } from './sources/trace.ts';

export interface PredictInput extends Pick<PredictParams, 'outputs' | 'format'> {
  classes: string[];
  partitions: Partition[];
  classified: Classified[];
}

type Output = PredictInput['outputs'][number];

interface Row {
  id: string;
  class: string;
  probabilities: number[];
  file: string;
  others: Record<string, string>;
  points?: Float64Array;
}

/** Writes the classified partitions as one file, with a row for every trace. */
export const predict = step({ pool: 'cpu' }, async (input: PredictInput, context): Promise<void> => {
  const { classes, outputs, format } = input;
  const tally = new Map([...classes, 'NA'].map((name) => [name, 0]));
  const { ids, renamed, others } = await identify(input.partitions, context.artifacts);
  const header = resultColumns(outputs, classes, others);
  const cellsOf = (row: Row, output: Output): (string | number)[] => {
    if (output === 'probability') return [Math.max(...row.probabilities)];
    if (output === 'columns') return others.map((name) => (Object.hasOwn(row.others, name) ? row.others[name] : ''));
    return [row[output]].flat();
  };
  const cells = (row: Row): (string | number)[] => [row.id, ...outputs.flatMap((output) => cellsOf(row, output))];
  async function* pieces(): AsyncGenerator<string> {
    yield format === 'csv' ? `${header.map(textCell)}\n` : '{"type":"FeatureCollection","features":[';
    let separator = '\n';
    for await (const row of rowsOf(input, ids, context.artifacts)) {
      tally.set(row.class, (tally.get(row.class) ?? 0) + 1);
      if (format === 'csv') yield `${cells(row).map((cell) => textCell(String(cell)))}\n`;
      else yield separator + feature(row, Object.fromEntries(cells(row).map((cell, at) => [header[at], cell])));
      separator = ',\n';
    }
    if (format === 'geojson') yield '\n]}\n';
  }
  context.addFile('predictions', await saveText(`predictions.${format}`, pieces(), context));
  const found = [...tally].filter(([, traces]) => traces > 0);
  context.setPreview({ header: ['class', 'traces'], rows: found.map(([name, traces]) => [name, count(traces)]) });
  const short = tally.get('NA');
  if (short) context.warn(`Traces with too few timed points for one word, whose class is NA: ${count(short)}.`);
  if (renamed) context.warn(`Traces that share an id, to which their file or a number is added: ${count(renamed)}.`);
});

/** A column of the input that has a result's name, such as `class`, becomes `input_class`. */
function resultColumns(outputs: Output[], classes: string[], others: string[]): string[] {
  const taken = new Set(['id', ...outputs, ...classes]);
  const free = (name: string): string => (taken.has(name) ? free(`input_${name}`) : name);
  const own = others.map((name) => {
    const unique = free(name);
    taken.add(unique);
    return unique;
  });
  return [
    'id',
    ...outputs.flatMap((output) => (output === 'probabilities' ? classes : output === 'columns' ? own : output)),
  ];
}

async function* rowsOf(
  { classes, partitions, classified, format }: PredictInput,
  ids: string[][],
  artifacts: Artifacts,
): AsyncGenerator<Row> {
  for (const [at, partition] of partitions.entries()) {
    const index = await artifacts.load(INDEX, partition.index);
    const all = await artifacts.load(PROBABILITIES, classified[at].probabilities);
    const points = format === 'geojson' ? await artifacts.load(POINTS, partition.points) : undefined;
    for (const [trace, label] of likeliest(all, classes.length).entries()) {
      const own = all.subarray(trace * classes.length, (trace + 1) * classes.length);
      const probabilities = Array.from(own, (value) => Math.round(value * 1e6) / 1e6);
      yield {
        id: ids[at][trace],
        file: index.files[trace],
        others: index.others[trace],
        class: classes[label] ?? 'NA',
        probabilities,
        points: points && pointsOf(points, index, trace),
      };
    }
  }
}

/** GeoJSON allows three numbers in a position, so the times go beside them. */
function feature({ points = new Float64Array() }: Row, properties: object): string {
  const all = Array.from({ length: points.length / POINT }, (_, at) =>
    Array.from(points.subarray(at * POINT, (at + 1) * POINT)),
  );
  const coordinates = all.map((point) => point.slice(0, Number.isFinite(point[2]) ? 3 : 2));
  return JSON.stringify({
    type: 'Feature',
    properties: { ...properties, coordinateProperties: { times: all.map((point) => point[3]) } },
    geometry: all.length > 1 ? { type: 'LineString', coordinates } : null,
  });
}
