// Opens each file, works out its columns, and has its rows spilled.
import { join } from 'node:path';
import { type FileRef, InputError, localFile, readTables, type StepContext } from 'headrace/pipeline';
import { type Column, headers, quoteAll, type Reading, type Table, type TableOptions } from 'headrace/read';
import { distinctCells, isNumber, mostly, truthOf } from './cells.ts';
import { type ColumnChoice, columnsNamed, findRowLabels, findSeriesColumns, requireColumn } from './columns.ts';
import { monthsInHeader, timesInHeader } from './date-headers.ts';
import type { Intake, ReadTable } from './intake.ts';
import { NAMES } from './names.ts';
import { type RowFault, rowOf, tableOf } from './rows.ts';
import { spillTable } from './spill-table.ts';
import type { TablePlan } from './table-plan.ts';
import { findTimeSource, type TimeFlags } from './time-source.ts';

export interface ReadOptions extends ColumnChoice, TimeFlags {
  /** The time from which on values are dropped. */
  cutoff: number;
  /** The name of a model's only series, which has no id column. */
  onlySeries?: string;
}

export interface Reader {
  intake: Intake;
  options: ReadOptions;
  reading: Reading;
  context: StepContext;
}

type Planned = TablePlan & Pick<ReadTable, 'valueColumns' | 'unusedColumns'>;

const namesOf = (columns: Column[]): string[] => columns.map(({ name }) => name);

export async function readFiles(files: FileRef[], role: 'history' | 'future', reader: Reader): Promise<void> {
  const { intake, options, reading, context } = reader;
  for (const file of files) {
    context.progress(`reading ${file.name}`);
    let member = 0;
    await readTables(await localFile(file, context), reading, tableOptions(reader), async (table) => {
      const plan = await (role === 'future' ? planFuture : planHistory)(table, reader);
      if (plan.time?.remark) reading.notes.warn(`${table.name}: ${plan.time.remark}`);
      await spillTable(table, plan, {
        intake,
        notes: reading.notes,
        cutoff: options.cutoff,
        path: join(context.scratch, `table-${intake.tables.length}`),
        about: {
          name: table.name,
          file,
          member: member++,
          isFuture: role === 'future',
          idColumns: namesOf(plan.ids),
          valueColumns: plan.valueColumns,
          unusedColumns: plan.unusedColumns,
          hasCalendar: plan.time?.kind !== 'count',
          dateOrder: plan.time?.dateOrder,
        },
      });
    });
  }
}

/** The error for a row's fault, with its file and line. It opens the file again. */
export async function locate({ origin, message }: RowFault, reader: Reader): Promise<InputError> {
  const { file, member } = reader.intake.tables[tableOf(origin)];
  let opened = 0;
  const errors = await readTables(
    await localFile(file, reader.context),
    reader.reading,
    tableOptions(reader),
    async (table) =>
      opened++ === member ? table.errorAtRow(rowOf(origin), table.columns[0], () => message) : undefined,
  );
  return errors[member] as InputError;
}

function tableOptions({ options, intake }: Reader): TableOptions {
  const { idColumns = [], valueColumns = [], timeColumn = [] } = options;
  const given = [idColumns, valueColumns, timeColumn, intake.known.map(({ name }) => name)];
  return { expect: [...given, ...Object.values(NAMES)].flat(), numbersAsNames: true };
}

async function planHistory(table: Table, reader: Reader): Promise<Planned> {
  const { intake, options, reading } = reader;
  const known = intake.known.map(({ name }) => requireColumn(table, name, 'known values', '--known'));
  await settleKinds(table, known, intake);
  const acrossHeader = options.timeColumn === undefined ? await planHeaderTimes(table, known, reader) : undefined;
  if (acrossHeader) return acrossHeader;

  const time = await findTimeSource(table, likeEarlierTables(options, intake));
  const { ids, values, isWide, unused } = await findSeriesColumns(table, { time, known }, options, reading.notes);
  const nameOf = (name: string): string | undefined => {
    if (isWide || values.length > 1) return name;
    return ids.length > 0 ? undefined : (options.onlySeries ?? name);
  };
  const measures =
    values.length > 0 ? values.map((column) => ({ column, name: nameOf(column.name) })) : [{ name: nameOf('count') }];
  return {
    ids,
    time,
    measures,
    known,
    valueColumns: isWide ? undefined : namesOf(values),
    unusedColumns: namesOf(unused),
  };
}

/** The plan for a table whose header holds its times, if it is one. */
async function planHeaderTimes(
  table: Table,
  known: Column[],
  { options, reading }: Reader,
): Promise<Planned | undefined> {
  const dates = timesInHeader(table, options);
  const months = dates ? undefined : monthsInHeader(table);
  const timed = dates ?? months;
  if (!timed) return undefined;
  if (!options.onlySeries && options.valueColumns?.length)
    reading.notes.flag('--value-column', false, 'the table has a column for each date');
  const time = months && (await findTimeSource(table, { timeColumn: 'year' }));
  const rest = table.columns.filter(
    (column) => !timed.has(column) && !known.includes(column) && !time?.columns.includes(column),
  );
  const ids = findRowLabels(table, rest, options, reading.notes);
  const name = ids.length > 0 ? undefined : (options.onlySeries ?? 'value');
  const measures = [...timed.keys()].map((column) => ({
    column,
    name,
    time: dates?.get(column),
    month: months?.get(column),
  }));
  return { ids, time, measures, known, unusedColumns: namesOf(rest.filter((column) => !ids.includes(column))) };
}

async function planFuture(table: Table, { intake, options, reading }: Reader): Promise<Planned> {
  const where = { file: table.name, line: table.headerLine };
  const find = (name: string): Column | undefined => table.find({ what: name, names: [name] });
  const known = intake.known.map(({ name }) => find(name));
  if (!known.some(Boolean)) {
    const wanted = quoteAll(intake.known.map(({ name }) => name));
    throw new InputError(
      `it has none of the known columns: ${wanted}. Its columns are ${quoteAll(namesOf(table.columns))}.`,
      where,
    );
  }
  const timeColumn = options.timeColumn !== undefined && find(options.timeColumn) ? options.timeColumn : undefined;
  const time = await findTimeSource(table, { ...likeEarlierTables(options, intake), timeColumn });

  const idNames = intake.history[0]?.idColumns ?? options.idColumns ?? [];
  const ids = idNames.flatMap((name) => find(name) ?? []);
  if (ids.length > 0 && ids.length < idNames.length)
    throw new InputError(
      `it has only some of the id columns ${quoteAll(idNames)}. Give all of them, or none for values that hold for every series.`,
      where,
    );
  const rest = table.columns.filter((column) => !known.includes(column) && !time.columns.includes(column));
  // The whole id may stand under a usual name, as it does in a file of forecasts.
  const whole = columnsNamed(rest, NAMES.wholeId).slice(0, 1);
  const unusedColumns = namesOf(rest).filter((name) => !headers.isIndexName(name));
  if (idNames.length > 0 && ids.length + whole.length === 0 && unusedColumns.length > 0)
    reading.notes.warn(`${table.name}: it has no column ${quoteAll(idNames)}, so its values hold for every series.`);
  const valueColumns = intake.history[0]?.valueColumns ?? options.valueColumns ?? [];
  const measures = ids.length > 0 && valueColumns.length > 1 ? valueColumns.map((name) => ({ name })) : [{}];
  return { ids: ids.length > 0 ? ids : whole, time, measures, known, unusedColumns };
}

/** A short table may not show how its times are meant, where those before it have. */
function likeEarlierTables(flags: TimeFlags, { tables }: Intake): TimeFlags {
  return {
    ...flags,
    usualOrder: flags.usualOrder ?? tables.find(({ dateOrder }) => dateOrder)?.dateOrder,
    hasCalendar: flags.hasCalendar ?? tables[0]?.hasCalendar,
  };
}

/** The first table with a filled cell in a known column decides whether that holds numbers or texts. */
async function settleKinds(table: Table, columns: Column[], { known }: Intake): Promise<void> {
  for (const [at, column] of columns.entries()) {
    if (known[at].holdsTexts !== undefined) continue;
    const cells = await distinctCells(table, column);
    const isPlain = mostly(cells, isNumber) || cells.every((cell) => isNumber(cell) || truthOf(cell) !== undefined);
    if (cells.length > 0) known[at].holdsTexts = !isPlain;
  }
}
