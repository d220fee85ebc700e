/** Users' text as a CSV cell that a spreadsheet shows and does not run. Numbers and coordinates pass unchanged. */
export function textCell(text: string): string {
  const formula = /^\s*[=+\-@]|^[\t\r]/.test(text) && !/^-\d+(\.\d+)?(,-?\d+(\.\d+)?)?$/.test(text);
  const safe = formula ? `'${text}` : text;
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** Rounds to four decimals. Round predictions before scoring them, so that their file gives the same metrics. */
export function round4(value: number): number {
  return Math.round(value * 1e4) / 1e4;
}

/** Writes a number as a CSV cell. A missing value is an empty cell. */
export function numberCell(value: number): string {
  return Number.isFinite(value) ? String(round4(value)) : '';
}
