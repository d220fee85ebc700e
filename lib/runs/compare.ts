// Runs side by side, as `compare` and the console both show them.

import { duration } from '../duration.ts';
import { digestValue } from '../store/digest.ts';
import { isRef } from '../store/ref.ts';
import { encode } from '../store/tagged.ts';
import { count, moment, type TextTable } from '../wording.ts';
import type { RunRecord, RunStatus } from './log.ts';
import { describeParam, paramsIn, withoutAccess } from './params.ts';
import { type Metrics, setbackOf } from './result.ts';
import { scoreTable } from './tables.ts';

export type ComparedRun = Omit<RunRecord, 'status'> & { status: RunStatus };

export interface RunComparison {
  /** A table's first column names its rows, and each run has one of the others. */
  tables: { title: string; note: string; table: TextTable }[];
  /** What `--json` prints. Each list has an entry for each run, which is null where the run has none. */
  json: {
    runs: Pick<ComparedRun, 'runId' | 'pipeline' | 'kind' | 'status' | 'startedAt' | 'endedAt'>[];
    /** Those that differ. */
    params: Record<string, unknown[]>;
    best: (string | null)[];
    metrics: (Metrics | null)[];
  };
}

const NONE = '–';
/** Of a list on one line, and of one that takes a line for each item. */
const [MOST_ITEMS, MOST_LINES] = [12, 4];

export function compareRuns(runs: ComparedRun[]): RunComparison {
  const params = runs.map(({ input }) => paramsIn(input));
  const keys = [...new Set(params.flatMap((own) => [...own.keys()]))];
  const valuesOf = (key: string): unknown[] => params.map((own) => encode(own.get(key) ?? null, { root: key }));
  const differing = keys.filter((key) => new Set(valuesOf(key).map((value) => digestValue(value))).size > 1);
  const paramRows = differing.flatMap((key) =>
    rowsOfParam(
      key,
      params.map((own) => own.get(key)),
    ),
  );
  const scoreRows = scoresOf(runs);
  const tableOf = (corner: string, rows: string[][]): TextTable => ({
    header: [corner, ...runs.map(({ runId }) => runId)],
    rows,
  });
  const same = keys.length - differing.length;
  return {
    tables: [
      { title: 'Runs', note: '', table: tableOf('run', factsOf(runs)) },
      {
        title: 'Parameters that differ',
        note: differing.length === 0 ? 'None do.' : same > 0 ? `The same in all: ${count(same)} more.` : '',
        table: tableOf('parameter', paramRows),
      },
      {
        title: 'Scores',
        note:
          scoreRows.length === 0
            ? 'None of these runs has any.'
            : "Each is on its run's own test rows, so they compare only where the data and the split are the same.",
        table: tableOf('score', scoreRows),
      },
    ],
    json: {
      runs: runs.map(({ runId, pipeline, kind, status, startedAt, endedAt }) => {
        return { runId, pipeline, kind, status, startedAt, endedAt };
      }),
      params: Object.fromEntries(differing.map((key) => [key, withoutAccessIn(valuesOf(key))])),
      best: runs.map(({ result }) => result?.best ?? null),
      metrics: runs.map(({ result }) => result?.metrics ?? null),
    },
  };
}

function withoutAccessIn(values: unknown[]): unknown[] {
  return JSON.parse(
    JSON.stringify(values, (_, item: unknown) => (typeof item === 'string' ? withoutAccess(item) : item)),
  );
}

/** Lists of files, and long lists, take a line for each item, less those that all the runs have. */
function rowsOfParam(key: string, values: unknown[]): string[][] {
  const lists = values.map((value) => (Array.isArray(value) ? value : value === undefined ? [] : [value]));
  const plain = values.map((value) => (value === undefined ? NONE : describeParam(value)));
  const isLong = (list: unknown[]): boolean => list.length > (list.some(isRef) ? 1 : MOST_ITEMS);
  if (!lists.some(isLong)) return [[new Set(plain).size > 1 ? key : `${key} (in a part that is hidden)`, ...plain]];
  const texts = lists.map((list) => list.map(describeParam));
  const shared = new Set(texts[0].filter((text) => texts.every((list) => list.includes(text))));
  const columns = texts.map((list) => {
    const own = list.filter((text) => !shared.has(text));
    const cells = [...(shared.size > 0 ? [`${count(shared.size)} in all runs`] : []), ...own.slice(0, MOST_LINES)];
    return own.length > MOST_LINES ? [...cells, `and ${count(own.length - MOST_LINES)} more`] : cells;
  });
  const isReordered = texts.every((list) => list.every((text) => shared.has(text)));
  const name = isReordered ? `${key} (in their order, or in a part that is hidden)` : key;
  return Array.from({ length: Math.max(...columns.map(({ length }) => length)) }, (_, line) =>
    line === 0 ? [name, ...columns.map(([cell = NONE]) => cell)] : ['', ...columns.map((cells) => cells[line] ?? '')],
  );
}

function factsOf(runs: ComparedRun[]): string[][] {
  const facts: Record<string, (run: ComparedRun) => string | undefined> = {
    pipeline: ({ pipeline, kind }) => (kind === 'run' ? pipeline : `${pipeline} (${kind})`),
    status: ({ status }) => status,
    'started (UTC)': ({ startedAt }) => moment(startedAt),
    took: ({ startedAt, endedAt }) => endedAt && duration(Date.parse(endedAt) - Date.parse(startedAt)),
    code: ({ code }) => code?.slice(0, 8),
    'rows kept': ({ result }) => result && count(result.rows.kept),
    'best model': ({ result }) => result?.best,
    version: ({ result }) => {
      const used = result?.published ?? result?.model;
      const setback = setbackOf(result?.published);
      return used && `${used.name} v${used.version}${setback ? ` (${setback})` : ''}`;
    },
  };
  return Object.entries(facts)
    .map(([name, factOf]) => [name, ...runs.map((run) => factOf(run) ?? NONE)])
    .filter(([, ...cells]) => cells.some((cell) => cell !== NONE));
}

/** Measure by measure: first each run's best model, whichever that is, and then every model by its name. */
function scoresOf(runs: ComparedRun[]): string[][] {
  const rows = new Map<string, Map<string, string[]>>();
  for (const [at, { result }] of runs.entries()) {
    const { header, rows: lines } = scoreTable(result?.metrics ?? {});
    const best = lines.filter(([model]) => model === result?.best).map(([, ...cells]) => ['the best model', ...cells]);
    for (const [model, ...cells] of [...best, ...lines]) {
      for (const [column, measure] of header.slice(1).entries()) {
        const models = rows.get(measure) ?? new Map<string, string[]>();
        rows.set(measure, models.set(model, (models.get(model) ?? runs.map(() => NONE)).with(at, cells[column])));
      }
    }
  }
  return [...rows].flatMap(([measure, models]) =>
    [...models].map(([model, cells]) => [`${measure}, ${model}`, ...cells]),
  );
}
