import { type FileRef, InputError, parseDay, type StepContext, step } from 'headrace/pipeline';
import { startReading } from 'headrace/read';
import { DAY_MINUTES } from './grid.ts';
import { countSeries, type Panel, SERIES } from './panel.ts';
import type { SourceFlags } from './source-params.ts';
import { assemble } from './sources/assemble.ts';
import { Intake } from './sources/intake.ts';
import { locate, type Reader, type ReadOptions, readFiles } from './sources/read-files.ts';
import { RowFault } from './sources/rows.ts';
import { endBefore } from './sources/stored-history.ts';
import { describeStep, lastTimeOf } from './times.ts';

export interface CleanInput {
  files: FileRef[];
  future: FileRef[];
  flags: SourceFlags;
  /** The first day whose values are left out. */
  until?: string;
  /** A model's panel. The files are read as its own were, and continue its series. */
  earlier?: Panel;
}

/** Reads users' files into a panel: every series on one grid of steps. */
export const clean = step({ pool: 'cpu' }, async (input: CleanInput, context): Promise<Panel> => {
  const cutoff = input.until === undefined ? Infinity : parseDay(input.until) * DAY_MINUTES;
  let read = await readBefore(cutoff, input, context);
  // A month that is dated by its first day is not known until it is over. Only the step tells which row that is.
  if (lastTimeOf(read.panel) >= cutoff) read = await readBefore(read.panel.extent.last, input, context);
  if (read.reader) {
    context.countRows(read.reader.intake.counts());
    context.noteReading(read.reader.reading.notes.summary);
  }
  return read.panel;
});

/** There is no reader where a model's panel needs no change. */
async function readBefore(
  cutoff: number,
  input: CleanInput,
  context: StepContext,
): Promise<{ panel: Panel; reader?: Reader }> {
  const { files, future, flags, earlier } = input;
  if (earlier?.grid.unit === 'number' && cutoff < Infinity)
    throw new InputError("--until needs dates, and the model's times are plain counts.");
  if (files.length === 0 && !earlier) throw new InputError('There is no data. Give a file to --data.');
  if (
    earlier &&
    files.length + future.length === 0 &&
    earlier.extent.last < cutoff &&
    endBefore(cutoff, earlier) === earlier.span.to
  ) {
    const series = countSeries(earlier);
    context.addDetails({ step: describeStep(earlier.grid), form: earlier.layout.form, series });
    return { panel: earlier };
  }

  const known = earlier
    ? earlier.known.map(({ name, categories }) => ({ name, holdsTexts: categories !== undefined }))
    : [...new Set(flags.known)].map((name) => ({ name }));
  if (future.length > 0 && known.length === 0)
    throw new InputError(
      `--future has no effect: ${earlier ? 'the model was trained' : 'this run is'} without --known.`,
    );
  const options = await readOptions(input, cutoff, context);
  const reader: Reader = { intake: new Intake(known), options, reading: startReading(context, flags), context };
  await readFiles(files, 'history', reader);
  // A column that the history leaves blank holds numbers.
  for (const column of reader.intake.known) column.holdsTexts ??= false;
  await readFiles(future, 'future', reader);

  const { every, missing } = earlier?.layout ?? flags;
  const panel = await assemble(reader, { every, missing, timeZone: flags.timeZone, cutoff, earlier }).catch(
    async (error: unknown) => {
      throw error instanceof RowFault ? await locate(error, reader) : error;
    },
  );
  return { panel, reader };
}

/** The flags, with what a model's panel says where they are silent. */
async function readOptions(
  { flags, earlier }: CleanInput,
  cutoff: number,
  { artifacts }: StepContext,
): Promise<ReadOptions> {
  const named = (names: string[] = []): string[] | undefined =>
    names.length === 0 ? undefined : names.filter((name) => name !== 'none');
  const [idColumns, valueColumns] = [named(flags.idColumn), named(flags.valueColumn)];
  if (!earlier) {
    const { timeColumn, dateOrder, every, timeZone } = flags;
    return { idColumns, valueColumns, timeColumn, dateOrder, every, timeZone, cutoff };
  }
  const { layout, clock, partitions } = earlier;
  const isOnly =
    layout.form !== 'wide' && layout.idColumns.length === 0 && partitions.length === 1 && partitions[0].count === 1;
  const isUtc = clock.offsets?.every(({ minutes }) => minutes === 0);
  return {
    idColumns: idColumns ?? layout.idColumns,
    valueColumns: valueColumns ?? layout.valueColumns,
    isWide: layout.form === 'wide' && layout.idColumns.length === 0,
    timeColumn: flags.timeColumn ?? layout.timeColumn,
    dateOrder: flags.dateOrder,
    usualOrder: layout.dateOrder,
    hasCalendar: earlier.grid.unit !== 'number',
    every: layout.every,
    timeZone: clock.zone ?? (isUtc ? 'UTC' : undefined),
    onlySeries: isOnly ? (await artifacts.load(SERIES, partitions[0].series))[0].id : undefined,
    cutoff,
  };
}
