// What matches a row of predictions to its input.
import type { Artifacts } from 'headrace/pipeline';
import { INDEX, type Partition } from './trace.ts';

interface Identities {
  /** Per partition, per trace. No two are alike. */
  ids: string[][];
  /** How many traces had another's id. */
  renamed: number;
  /** The names of the input's other columns, in order of appearance. */
  others: string[];
}

/** An id that several traces have gains the trace's file, and then a number. */
export async function identify(partitions: Partition[], artifacts: Artifacts): Promise<Identities> {
  const [names, others]: [{ ids: string[]; files: string[] }[], Set<string>] = [[], new Set()];
  const filesOf = new Map<string, string[]>();
  for (const partition of partitions) {
    const { ids, files, others: rows } = await artifacts.load(INDEX, partition.index);
    names.push({ ids, files });
    for (const [at, id] of ids.entries()) {
      const own = filesOf.get(id) ?? [];
      own.push(files[at]);
      filesOf.set(id, own);
    }
    for (const row of rows) for (const name of Object.keys(row)) others.add(name);
  }
  const taken = new Set([...filesOf].filter(([, files]) => files.length === 1).map(([id]) => id));
  const unique = taken.size;
  const numbers = new Map<string, number>();
  const distinct = (id: string, file: string): string => {
    const files = filesOf.get(id) as string[];
    if (files.length === 1) return id;
    const base = files[0] === files[files.length - 1] ? id : `${id} (${file})`;
    let [name, number] = [base, numbers.get(base) ?? 1];
    while (taken.has(name)) name = `${base} #${++number}`;
    numbers.set(base, number);
    taken.add(name);
    return name;
  };
  const ids = names.map((own) => own.ids.map((id, at) => distinct(id, own.files[at])));
  return { ids, renamed: taken.size - unique, others: [...others] };
}
