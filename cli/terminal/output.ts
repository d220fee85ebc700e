import { shellWord } from '../../lib/shell.ts';

/** Users' text must not steer the terminal, so control characters other than the line feed are replaced. */
export function plain(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, '\uFFFD');
}

/** A line of progress or an error. */
export function say(line: string): void {
  process.stderr.write(`${plain(line)}\n`);
}

/** A line of the command's answer. */
export function print(line = ''): void {
  process.stdout.write(`${plain(line)}\n`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

/** Lines up rows of cells. Columns of figures are aligned to the right. */
export function table(header: string[], rows: string[][]): string {
  const all = [header, ...rows];
  const widths = header.map((_, column) => Math.max(...all.map((row) => row[column].length)));
  const numeric = header.map((_, column) => rows.every((row) => /^(-?[\d,.]+( s)?|–)?$/.test(row[column])));
  const pad = (cell: string, column: number): string => cell[numeric[column] ? 'padStart' : 'padEnd'](widths[column]);
  return all.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}

/** A command line that the user can paste, spelt the way that they started this one. */
export function commandLine(...args: string[]): string {
  const inCheckout = process.env.npm_package_name === 'headrace' && process.env.npm_command !== 'exec';
  const start = inCheckout
    ? 'npm run -s headrace --'
    : process.env.npm_command === 'exec'
      ? 'npx headrace'
      : 'headrace';
  return [start, ...args.map(shellWord)].join(' ');
}
