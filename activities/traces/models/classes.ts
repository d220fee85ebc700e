import { InputError } from 'headrace/pipeline';
import { quote } from 'headrace/read';
import { count } from 'headrace/report';

/** Unless it is asked for, a class is left out when it has both fewer traces and a smaller share than these. */
const [FEWEST_TRACES, SMALLEST_SHARE] = [20, 0.01];

export interface Classes {
  names: string[];
  /** A label's position among the classes, or −1. */
  of(label: string): number;
  warnings: string[];
}

const keyOf = (label: string): string => label.trim().toLowerCase();

/** Labels match in any letter case. Where the classes are given, a label may also be a position among them. */
export function findClasses(labels: string[], wanted: string[], classMap: string[]): Classes {
  const renames = new Map(classMap.map((pair) => [keyOf(pair.split('=')[0]), pair.split('=')[1].trim()]));
  const rename = (label: string): string => renames.get(keyOf(label)) ?? label;
  const found = new Map<string, { name: string; traces: number }>();
  for (const name of labels.map(rename)) {
    const entry = found.get(keyOf(name)) ?? { name, traces: 0 };
    found.set(keyOf(name), { name: [entry.name, name].sort()[1], traces: entry.traces + 1 });
  }
  const all = [...found].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, entry]) => entry);
  const rare =
    wanted.length > 0
      ? []
      : all.filter(({ traces }) => traces < Math.min(FEWEST_TRACES, SMALLEST_SHARE * labels.length));
  const names = wanted.length > 0 ? wanted : all.filter((entry) => !rare.includes(entry)).map(({ name }) => name);
  const positions = new Map(names.map((name, at) => [keyOf(name), at]));
  if (!all.some(({ name }) => positions.has(keyOf(name)))) for (const at of names.keys()) positions.set(String(at), at);
  const of = (label: string): number => positions.get(keyOf(rename(label))) ?? -1;

  const list = (entries: typeof all): string =>
    entries
      .slice(0, 20)
      .map(({ name, traces }) => `${quote(name)} (${count(traces)})`)
      .join(', ');
  const present = new Set(labels.map(of).filter((position) => position >= 0));
  if (present.size < 2) {
    const among = wanted.length > 0 ? ` among ${names.map(quote).join(', ')}` : '';
    throw new InputError(
      `Training needs two classes or more${among}. The traces have ${list(all) || 'none: name its field with --label-column'}.`,
    );
  }
  const absent = names.filter((_, position) => !present.has(position));
  const warnings = [
    ...(rare.length > 0
      ? [`Too rare to learn, and left out: ${list(rare)}. --classes keeps them, and --class-map merges them.`]
      : []),
    ...(absent.length > 0 ? [`No training trace has the class ${absent.map(quote).join(' or ')}.`] : []),
  ];
  return { names, of, warnings };
}
