/** Users' text as a CSV cell that a spreadsheet shows and does not run. Numbers and coordinates pass unchanged. */
export function textCell(text: string): string {
  const formula = /^\s*[=+\-@]|^[\t\r]/.test(text) && !/^-\d+(\.\d+)?(,-?\d+(\.\d+)?)?$/.test(text);
  const safe = formula ? `'${text}` : text;
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** Predictions are rounded once, before they are scored, so that the file gives the same metrics. */
export function round4(value: number): number {
  return Math.round(value * 1e4) / 1e4;
}

/** A missing value is an empty cell. */
export function numberCell(value: number): string {
  return Number.isFinite(value) ? String(round4(value)) : '';
}

/** Reads a result file back as objects. The first column is text, and the others are numbers where they can be. */
export function parseResult(csv: string): Record<string, string | number | null>[] {
  const lines: string[][] = [[]];
  for (const [, quoted, plain, end] of csv.matchAll(/(?:"((?:[^"]|"")*)"|([^,\n]*))([,\n])/g)) {
    lines[lines.length - 1].push((quoted?.replaceAll('""', '"') ?? plain).replace(/^'(?=\s*[=+\-@]|[\t\r])/, ''));
    if (end === '\n') lines.push([]);
  }
  const [header, ...rows] = lines.slice(0, -1);
  const read = (cell: string, column: number): string | number | null =>
    column === 0 || Number.isNaN(Number(cell)) ? cell : cell === '' ? null : Number(cell);
  return rows.map((cells) => Object.fromEntries(cells.map((cell, column) => [header[column], read(cell, column)])));
}
