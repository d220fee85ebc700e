// The result files, which partitions write in pieces.
import { type FileRef, type Format, type Ref, type StepContext, saveText } from 'headrace/pipeline';

/** A forecast has no more than seven digits that mean anything, but for the whole part of a large one. */
export function rounded(value: number): number {
  return Math.abs(value) >= 1e6 ? Math.round(value) : Number(value.toPrecision(7));
}

/** `low,high` for the first level, and such as `low95,high95` for each other. */
export function intervalColumns(levels: number[]): string[] {
  return levels.flatMap((level, at) => (at === 0 ? ['low', 'high'] : [`low${level}`, `high${level}`]));
}

export function joinPieces(
  name: string,
  header: string[],
  pieces: Piece<unknown>[],
  context: StepContext,
): Promise<FileRef> {
  async function* lines(): AsyncGenerator<string> {
    yield `${header.join(',')}\n`;
    for (const piece of pieces) yield String(await context.artifacts.loadBytes(piece.lines));
  }
  return saveText(name, lines(), context);
}

/** What a partition's step gives: its lines of a result file, and its figures. */
export interface Piece<Figures> {
  lines: Ref;
  figures: Ref<Figures>;
}

export function figuresOf<Figures>(
  pieces: Piece<Figures>[],
  format: Format<Figures>,
  { artifacts }: StepContext,
): Promise<Figures[]> {
  return Promise.all(pieces.map(({ figures }) => artifacts.load(format, figures)));
}
