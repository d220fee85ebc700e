import { conformRows } from '../read/conform-rows.ts';
import { DATASET, type Dataset, matchNames, rowsOf, withColumns } from '../read/dataset.ts';
import type { Comparison } from '../registry/gate.ts';
import type { Artifacts } from '../store/artifacts.ts';
import { quote } from '../wording.ts';
import { type LoadContext, openPredictor, type RowModelDefinition } from './definition.ts';
import { isRowModelVersion, ROW_SPLIT, type RowModelVersion } from './row-model.ts';
import { OutdatedVersion, openStored } from './specimen.ts';

export interface CompareInput {
  candidate: RowModelVersion;
  /** An earlier form of the pipeline may have stored anything. */
  current: unknown;
}

/**
 * Scores both versions on those of the candidate's test rows that the current one was not trained on. `whyBroken` gives
 * the message of an error that no retry would mend: a version that today's code cannot run must not block every new one.
 */
export async function compareModels(
  definition: RowModelDefinition<unknown>,
  { candidate, current }: CompareInput,
  context: LoadContext,
  whyBroken: (error: unknown) => string | undefined,
): Promise<Comparison> {
  if (!isRowModelVersion(current)) return { incomparable: 'it was stored before the pipeline declared its model' };
  const reason = differenceOf(candidate, current);
  if (reason) return { incomparable: reason };

  const dataset = await context.artifacts.load(DATASET, candidate.dataset);
  const { test } = await context.artifacts.load(ROW_SPLIT, candidate.split);
  const own = await openPredictor(definition, candidate.fitted, context);
  const [measure] = own.measures;
  const tryCurrent = async (): Promise<
    Comparison | { unseen: number[]; score(actual: (number | string)[]): number }
  > => {
    const rival = await openStored(definition, current, context);
    if (rival.measures[0].name !== measure.name) return { incomparable: `it is measured by ${rival.measures[0].name}` };
    const unseen = await unseenRows(dataset, test, current, context.artifacts);
    if (unseen.length === 0) return { incomparable: 'it was trained on all of these test rows' };
    const predictions = await rival.predict(conformRows(rowsOf(dataset, unseen), current.inputs));
    return { unseen, score: (actual) => measure.score(actual, predictions) };
  };
  const rival = await tryCurrent().catch((error: unknown): Comparison => {
    if (error instanceof OutdatedVersion) return { incomparable: `today's code does not fit it (${error.reason})` };
    const cause = whyBroken(error);
    if (cause === undefined) throw error;
    return { incomparable: `it cannot predict these rows (${cause})` };
  });
  if (!('unseen' in rival)) return rival;

  const actual = rowsOf(withColumns(dataset, [candidate.target]), rival.unseen).map(
    (row) => row[candidate.target.name] as number | string,
  );
  const predictions = await own.predict(rowsOf(withColumns(dataset, candidate.inputs), rival.unseen));
  return { rows: actual.length, candidate: measure.score(actual, predictions), current: rival.score(actual) };
}

function differenceOf(candidate: RowModelVersion, current: RowModelVersion): string | undefined {
  if (matchNames([current.target.name], [candidate.target.name])[0] < 0)
    return `it predicts ${quote(current.target.name)}`;
  // A column is often left out because it gave the target away, and no honest model could match one that reads it.
  const lost = matchNames(namesOf(current.inputs), namesOf(candidate.inputs)).indexOf(-1);
  return lost < 0 ? undefined : `it reads the column ${quote(current.inputs[lost].name)}, which the new one does not`;
}

/**
 * Rows are told apart by their values in the columns that the current version reads, and its target, since other columns
 * may have been added or renumbered. A row that stands on both sides of its split counts as often as it was a test row.
 */
async function unseenRows(
  dataset: Dataset,
  test: Int32Array,
  current: RowModelVersion,
  artifacts: Artifacts,
): Promise<number[]> {
  const columns = [...current.inputs, current.target];
  const keysOf = (source: Dataset, rows: Int32Array): string[] =>
    conformRows(rowsOf(source, rows), columns).map((row) => JSON.stringify(Object.values(row)));
  const earlier = withColumns(await artifacts.load(DATASET, current.dataset), columns);
  const split = await artifacts.load(ROW_SPLIT, current.split);
  const trained = new Set(keysOf(earlier, split.train));
  const timesTested = new Map<string, number>();
  for (const key of keysOf(earlier, split.test)) timesTested.set(key, (timesTested.get(key) ?? 0) + 1);
  return keysOf(dataset, test).flatMap((key, at) => {
    const left = timesTested.get(key) ?? 0;
    timesTested.set(key, left - 1);
    return left > 0 || !trained.has(key) ? [test[at]] : [];
  });
}

const namesOf = (columns: { name: string }[]): string[] => columns.map(({ name }) => name);
