// A run's parameters as text, for the report, the console and `compare`.
import { isRef } from '../store/ref.ts';
import { decode } from '../store/tagged.ts';
import { listSome } from '../wording.ts';

/** The parameters in a run's recorded input, by key. Those that are unset, or an empty list, are left out. */
export function paramsIn(input: unknown): Map<string, unknown> {
  const params = decode<unknown>(input);
  if (typeof params !== 'object' || params === null || Array.isArray(params)) return new Map();
  const isSet = (value: unknown): boolean =>
    value !== undefined && value !== null && !(Array.isArray(value) && value.length === 0);
  return new Map(Object.entries(params).filter(([, value]) => isSet(value)));
}

/** A stored file is its name and the start of its digest, which tells two files of one name apart. */
export function describeParam(value: unknown): string {
  if (Array.isArray(value)) return listSome(value.map(describeParam), ', ', 12);
  if (isRef(value)) return `${(value as { name?: string }).name ?? 'file'} (${value.sha256.slice(0, 8)})`;
  if (value instanceof Date) return value.toJSON() ?? 'Invalid Date';
  if (value instanceof Map || value instanceof Set) return describeParam([...value]);
  if (typeof value !== 'object') return withoutAccess(String(value));
  return withoutAccess(JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? String(item) : item)));
}

/** Pages get passed around, so an address of any kind, anywhere in a value, loses its password and its query. */
export function withoutAccess(text: string): string {
  return text.replace(/:\/\/[^\s/"]*@/g, '://').replace(/(:\/\/[^\s?"]*)\?[^\s"]*?(?=, |[\s"]|$)/g, '$1');
}
