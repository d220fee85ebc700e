// What turns up while the series are built, gathered into one warning for each kind.
import { quoteAll } from 'headrace/read';
import { count, counted, percent } from 'headrace/report';
import type { Grid } from '../grid.ts';
import { describeStep } from '../times.ts';

/** How often something was found, and where first. */
export class Found {
  count = 0;
  example = '';

  add(describe: () => string, times = 1): void {
    if (this.count === 0) this.example = describe();
    this.count += times;
  }
}

export class Findings {
  readonly stray = new Found();
  readonly closed = new Found();
  readonly moved = new Found();
  readonly replaced = new Found();
  readonly partial = new Found();
  /** Sums that lack a few of their finer values, and those that lack too many. */
  readonly thin = new Found();
  readonly tooThin = new Found();
  readonly summedCopies = new Found();
  /** Series whose values are never on neighbouring steps. */
  readonly coarse = new Found();
  readonly ended: string[] = [];
  missingSteps = 0;

  warnings(grid: Grid, { cells, isZeroFilled }: { cells: number; isZeroFilled: boolean }): string[] {
    const step = describeStep(grid);
    const sentences: [Found, string][] = [
      [this.stray, 'Rows dated far from all others are dropped as stray dates'],
      [this.closed, "Rows on weekdays or at hours that the model's steps skip are dropped"],
      [this.moved, "Rows a little off their series' step are taken for the nearest"],
      [this.replaced, 'Where files overlap, the rows of the one that ends later replace the others'],
      [this.partial, `Rows of a first or last ${step} that the data covers only in part are dropped`],
      [this.thin, 'Sums that lack up to a tenth of their values are kept as they are'],
      [this.tooThin, 'Sums that lack over a tenth of their values are unknown, unless --missing zero is given'],
      [this.summedCopies, 'Rows with the series, time and value of another are summed like any other'],
      [
        this.coarse,
        `Series that seem to have a longer step are forecast for each ${step} too, and need a run of their own`,
      ],
    ];
    const warnings = sentences
      .filter(([found]) => found.count > 0)
      .map(([found, text]) => `${text}: ${count(found.count)} in all, such as ${found.example}.`);
    if (this.ended.length > 0)
      warnings.push(`${count(this.ended.length)} series ended well before the data does: ${quoteAll(this.ended, 5)}.`);
    if (!isZeroFilled && this.missingSteps > 0.05 * cells)
      warnings.push(
        `There is no value for ${counted(this.missingSteps, 'step')} (${percent(this.missingSteps / cells)}), which count as unknown. If they were zero, give --missing zero.`,
      );
    return warnings;
  }
}
