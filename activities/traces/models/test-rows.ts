import { likeliest } from 'headrace/ml';
import type { Artifacts } from 'headrace/pipeline';
import type { Classified } from '../score.ts';
import { identify } from '../sources/identity.ts';
import { INDEX } from '../sources/trace.ts';
import { type Split, TESTED } from '../split.ts';
import { PROBABILITIES } from './model.ts';

export interface TestRow {
  id: string;
  file: string;
  digest: string;
  actual: number;
  /** −1 where the trace is too short for a word. */
  predicted: number;
  confidence: number;
  /** Its place: the test partition, and the trace within it. */
  test: number;
  trace: number;
}

export async function loadTestRows(
  tests: Split['tests'],
  classified: Classified[],
  artifacts: Artifacts,
): Promise<TestRow[]> {
  const rows: TestRow[] = [];
  const { ids } = await identify(
    tests.map(({ partition }) => partition),
    artifacts,
  );
  for (const [test, { partition, only }] of tests.entries()) {
    const [{ files, digests }, { traces, labels }] = [
      await artifacts.load(INDEX, partition.index),
      await artifacts.load(TESTED, only),
    ];
    const probabilities = await artifacts.load(PROBABILITIES, classified[test].probabilities);
    const classes = probabilities.length / traces.length;
    for (const [row, predicted] of likeliest(probabilities, classes).entries()) {
      const [trace, confidence] = [traces[row], predicted < 0 ? 0 : probabilities[row * classes + predicted]];
      rows.push({
        id: ids[test][trace],
        file: files[trace],
        digest: digests[trace],
        actual: labels[row],
        predicted,
        confidence,
        test,
        trace,
      });
    }
  }
  return rows;
}
