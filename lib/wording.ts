// Figures and tables as the terminal and the report both show them, whatever the machine's locale.

/** A table whose cells are ready to be shown. */
export interface TextTable {
  header: string[];
  rows: string[][];
}

/** A whole number with commas between its thousands, such as `1,200`. */
export function count(value: number): string {
  return String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** A number with its noun, such as `1 day` or `1,200 days`. */
export function counted(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? '' : 's'}`;
}

/** The first few items, and how many more there are. */
export function listSome(items: string[], separator = ', ', most = 8): string {
  return items.slice(0, most).join(separator) + (items.length > most ? ` and ${count(items.length - most)} more` : '');
}

/** A value that rounds to zero has no sign. */
function fixed(value: number, decimals: number): string {
  return value.toFixed(decimals).replace(/^-(?=[0.]+$)/, '');
}

/** A number with fixed decimals, 3 by default, or a dash where there is none. */
export function figure(value: number | null | undefined, decimals = 3): string {
  return Number.isFinite(value) ? fixed(value as number, decimals) : '–';
}

/** A share as a percentage, such as `25%` for 0.25. */
export function percent(share: number, decimals = 0): string {
  return Number.isFinite(share) ? `${fixed(100 * share, decimals)}%` : '–';
}

/** A duration such as `1.50 s`. */
export function seconds(milliseconds: number): string {
  return `${fixed(milliseconds / 1000, 2)} s`;
}

export function moment(iso: string): string {
  return iso.slice(0, 19).replace('T', ' ');
}

/** A warning about what was dropped from a side input, whose rows the result's own counts leave out. */
export function describeDropped(file: string, dropped: Record<string, number>): string[] {
  const reasons = Object.entries(dropped).flatMap(([reason, n]) => (n > 0 ? [`${count(n)} dropped: ${reason}`] : []));
  return reasons.length > 0 ? [`${file}: ${reasons.join('; ')}.`] : [];
}

/** A user's text, made fit for a one-line message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

/** The first few of several texts, each quoted. */
export function quoteAll(texts: string[], most?: number): string {
  return listSome(texts.map(quote), ', ', most);
}
