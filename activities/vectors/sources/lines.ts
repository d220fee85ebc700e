import { messageOf } from 'headrace/pipeline';
import { headers, type LocalFile, type ReadContext, readJsonValues, readLines } from 'headrace/read';
import { NumArray } from '../formats/numpy.ts';
import { parsePickle } from '../formats/pickle/parse.ts';
import type { Collector } from './collector.ts';
import { readList } from './lists.ts';
import { type ColumnFlags, columnSpecs } from './names.ts';

/** An optional id and a tab, then base64 that starts as a pickle does. */
export const PICKLED_LINE = /^(?:[^\t]*\t)?(?:g[AQ]|Y[2-3]|K[A-Z])[A-Za-z0-9+/]{14,}={0,2}$/;

const numbersOf = (items: unknown[]): number[] => items.map((item) => (typeof item === 'number' ? item : Number.NaN));

/** yahoo/lopq's own input: an id, a tab, and a pickled array in base64. */
export async function readPickledLines(file: LocalFile, collector: Collector): Promise<void> {
  for await (const [text, line] of readLines(file)) {
    const tab = text.lastIndexOf('\t');
    let value: unknown;
    try {
      value = parsePickle(Buffer.from(text.slice(tab + 1), 'base64'));
    } catch (error) {
      throw collector.refuse(
        `has a pickle that cannot be read: ${messageOf(error)}. Each line is an id, a tab and unwrapped base64.`,
        line,
      );
    }
    const vector = value instanceof NumArray ? value.values : Array.isArray(value) && numbersOf(value);
    if (!vector) throw collector.refuse('has a pickle that is neither an array nor a list.', line);
    if (collector.add(vector, text.slice(0, Math.max(0, tab)).trim(), line)) await collector.flush();
  }
}

/** Each line is an array, or an object with one. */
export async function readJsonLines(
  file: LocalFile,
  flags: ColumnFlags,
  context: ReadContext,
  collector: Collector,
): Promise<void> {
  const specs = columnSpecs(flags);
  for await (const [value, line] of readJsonValues(file, context)) {
    for (const record of Array.isArray(value) && value[0] && typeof value[0] === 'object' ? value : [value]) {
      const fields: Record<string, unknown> = Array.isArray(record) ? { vector: record } : { ...record };
      const header = {
        name: file.name,
        headerLine: line,
        columns: Object.keys(fields).map((name) => ({ name, id: name, type: 'JSON' })),
      };
      const arrays = header.columns.filter(({ name }) => Array.isArray(fields[name]));
      const vector =
        fields[(headers.findColumn(header, specs.vector) ?? (arrays.length === 1 ? arrays[0] : undefined))?.name ?? ''];
      if (!Array.isArray(vector) && typeof vector !== 'string') throw headers.missingColumn(header, specs.vector);
      const values = typeof vector === 'string' ? readList(vector) : numbersOf(vector);
      if (typeof values === 'string') throw collector.refuse(values, line);
      const id = headers.findColumn(header, specs.id);
      if (collector.add(values, id ? String(fields[id.name] ?? '') : '', line)) await collector.flush();
    }
  }
}
