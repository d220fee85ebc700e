import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { textCell } from '../csv.ts';
import type { Artifacts } from '../store/artifacts.ts';
import type { FileRef } from '../store/ref.ts';
import type { StepContext } from './context.ts';

const PIECE_CHARACTERS = 65_536;

/** Stores a result file that is made in pieces, without holding it all in memory. */
export async function saveText(
  name: string,
  pieces: Iterable<string> | AsyncIterable<string>,
  { artifacts, scratch }: StepContext,
): Promise<FileRef> {
  const path = join(scratch, name);
  await writeFile(path, pieces);
  return { ...(await artifacts.saveFile(path)), name };
}

/** A cell of a CSV file. `null`, `undefined` and `NaN` are empty cells. */
export type Cell = string | number | null | undefined;

/**
 * Stores a CSV file, whose first line is its header. Numbers keep all their digits, and no text can run as a formula.
 *
 * ```ts
 * context.addFile('totals', await saveCsv('totals.csv', [['shop', 'total'], ['North', 12.5]], context));
 * ```
 */
export function saveCsv(name: string, lines: Iterable<Cell[]>, context: StepContext): Promise<FileRef> {
  const written = (cell: Cell): string =>
    typeof cell === 'string' ? textCell(cell) : Number.isFinite(cell) ? String(cell) : '';
  function* pieces(): Generator<string> {
    let piece = '';
    for (const cells of lines) {
      // Readers skip a line that is empty, and the rows after it would move up.
      piece += `${cells.map(written).join(',') || '""'}\n`;
      if (piece.length < PIECE_CHARACTERS) continue;
      yield piece;
      piece = '';
    }
    yield piece;
  }
  return saveText(name, pieces(), context);
}

/** Stores generated files, given by name, as if a user had given them. */
export function saveSample(files: Record<string, string | Uint8Array>, artifacts: Artifacts): Promise<FileRef[]> {
  return Promise.all(
    Object.entries(files).map(async ([name, content]) => ({ ...(await artifacts.saveBytes(content)), name })),
  );
}
