import { type Cell, step } from 'headrace/pipeline';
import { quoteAll } from 'headrace/read';
import { count } from 'headrace/report';
import { figuresOf, intervalColumns, joinPieces, type Piece } from './csv.ts';
import { HEAD_LINES, SUMMARY, type Summary } from './forecast.ts';
import { countSeries, type Panel } from './panel.ts';
import { BLEND, type SeriesModel } from './version.ts';

export interface PredictInput {
  pieces: Piece<Summary>[];
  panel: Panel;
  model: SeriesModel;
  /** The file's key in the result, and its name. A run's `predictions` are those of its test window. */
  role: 'predictions' | 'forecast';
}

/** Joins the partitions' forecasts into one file, and shows its first lines. */
export const predict = step({ pool: 'cpu' }, async ({ pieces, panel, model, role }: PredictInput, context) => {
  const { artifacts } = context;
  const { intervals } = await artifacts.load(BLEND, model.blend);
  const header = ['id', 'time', 'predicted', ...intervalColumns(intervals.levels)];
  context.addFile(role, await joinPieces(`${role}.csv`, header, pieces, context));

  const summaries = await figuresOf(pieces, SUMMARY, context);
  const spiked = summaries.flatMap((summary) => summary.spiked);
  if (spiked.length > 0) {
    context.warn(
      `One recent value lies far from all others, and is taken for a one-off, in ${count(spiked.length)} series: ${quoteAll(spiked, 5)}.`,
    );
  }

  const { horizon } = model.setup;
  const rows = summaries
    .flatMap(({ head }) => head)
    .slice(0, HEAD_LINES)
    .map((cells) => cells.map(shown));
  const more = horizon * countSeries(panel) - rows.length;
  if (more > 0) rows.push([`and ${count(more)} more`, ...header.slice(1).map(() => '')]);
  context.setPreview({ header, rows });
  context.addDetails({ horizon });
});

function shown(cell: Cell): string {
  if (typeof cell !== 'number') return cell ?? '';
  return Math.abs(cell) >= 1000 || Number.isInteger(cell) ? count(Math.round(cell)) : cell.toPrecision(4);
}
