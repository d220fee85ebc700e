// Makes a panel of the rows that were read, and of a stored one.
import { InputError, type StepContext } from 'headrace/pipeline';
import { type Notes, quoteAll } from 'headrace/read';
import { count } from 'headrace/report';
import { timeAt } from '../grid.ts';
import type { Layout, Panel } from '../panel.ts';
import { describeStep, formatTime } from '../times.ts';
import { SortedRows } from './buckets.ts';
import { buildSeries } from './build-series.ts';
import { knownColumnOf, placesOf } from './categories.ts';
import { takeCensus } from './census.ts';
import { Findings } from './findings.ts';
import { sortNaturally } from './ids.ts';
import type { Intake } from './intake.ts';
import { PartitionWriter, StoredSeries } from './partitions.ts';
import type { Reader } from './read-files.ts';
import { settleSpellings } from './spellings.ts';
import { cutAt, endBefore, storedTimeline, withoutFuture } from './stored-history.ts';
import { surveyRows } from './survey.ts';
import { planTimeline, type Timeline, type TimelineOptions } from './timeline.ts';

const MOST_ENDED_IDS = 100;

export async function assemble({ intake, options, reading, context }: Reader, plan: TimelineOptions): Promise<Panel> {
  const { notes } = reading;
  const { earlier, cutoff } = plan;
  const hasHistory = intake.history.length > 0;
  refuseMixedTimes(intake, earlier);
  const census = takeCensus(intake, notes);
  if (hasHistory && census.times.size === 0)
    throw new InputError(
      `there is no value to forecast from${cutoff < Infinity ? ` before ${formatTime({ unit: 'day' }, cutoff)}` : ''}.`,
      { file: intake.history[0].name },
    );
  const stored = await StoredSeries.open(earlier?.partitions ?? [], context.artifacts);
  const storedIds = stored.ids;
  const idOfCode = settleSpellings(intake, census, { stored: storedIds, isSummed: plan.every !== undefined }, notes);
  const read = new Set(idOfCode.filter((_, code) => census.ids[code].values > 0));
  const absent = hasHistory ? [...storedIds].filter((id) => !read.has(id)) : [];
  const ids = sortNaturally(hasHistory && plan.missing !== 'zero' ? read : new Set([...read, ...storedIds]));
  if (absent.length > 0) {
    const fate = plan.missing === 'zero' ? 'go on with zeros' : 'are left out';
    notes.warn(
      `${count(absent.length)} of the model's series have no value in the files, and ${fate}: ${quoteAll(absent, 5)}.`,
    );
  }
  const kept = new Set(ids);
  const idle = idOfCode.filter((id, code) => !census.ids[code].isSummary && !kept.has(id) && !storedIds.has(id));
  if (idle.length > 0)
    notes.warn(`Series with no value to forecast from are left out: ${quoteAll(sortNaturally(new Set(idle)), 5)}.`);

  context.progress('sorting the rows');
  const known =
    earlier?.known ?? intake.known.map((source, column) => knownColumnOf(source, census.categories[column]));
  const codes = census.ids.map(({ rows, isSummary }, code) => ({ id: isSummary ? undefined : idOfCode[code], rows }));
  const categories = intake.known.map((source, column) => placesOf(source, known[column], notes));
  const sorted = new SortedRows(intake, { ids, codes, categories }, context.scratch);
  const timeline =
    earlier && !hasHistory
      ? storedTimeline(earlier, cutoff, intake.tables, notes)
      : planTimeline({ intake, census, survey: surveyRows(sorted, intake.history.length > 1) }, plan, notes);
  const storedEnd = earlier && endBefore(cutoff, earlier);
  if (storedEnd !== undefined) warnOfGap(storedEnd, timeline, notes);

  const futureFiles = intake.tables.flatMap(({ name, isFuture }) => (isFuture ? [name] : [])).sort();
  const findings = new Findings();
  const writer = new PartitionWriter(context.artifacts, timeline.grid, ids.length);
  for (const { id, rows } of sorted.series()) {
    const whole = await stored.get(id);
    const cut = earlier && whole && cutAt(cutoff, earlier, whole);
    const before = cut && futureFiles.length > 0 ? withoutFuture(cut) : cut;
    const ownEnd = earlier && endBefore(cutoff, earlier, whole?.habit);
    const series = buildSeries(
      { id, rows, stored: before, storedEnd: ownEnd, shared: sorted.shared },
      { timeline, intake, ranks: census.ranks, findings },
    );
    if (series) await writer.add(series);
  }
  const panel: Panel = {
    grid: timeline.grid,
    known,
    ...(await writer.finish()),
    clock: timeline.clock,
    layout: earlier?.layout ?? layoutOf(intake, timeline, options),
    futureFiles,
  };
  if (panel.partitions.length === 0)
    throw new InputError(`No series has a whole ${describeStep(panel.grid)} of data to forecast from.`);
  describe(panel, findings, context, notes);
  return panel;
}

function refuseMixedTimes({ tables }: Intake, earlier: Panel | undefined): void {
  const hasCalendar = earlier ? earlier.grid.unit !== 'number' : tables[0].hasCalendar;
  const other = tables.find((table) => table.hasCalendar !== hasCalendar);
  const [own, others] = hasCalendar ? ['plain counts', 'dates'] : ['dates', 'plain counts'];
  if (other)
    throw new InputError(
      `its times are ${own}, but those of ${earlier ? 'the model' : tables[0].name} are ${others}.`,
      { file: other.name },
    );
}

function warnOfGap(storedEnd: number, { grid, covered }: Timeline, notes: Notes): void {
  if (covered.from <= storedEnd) return;
  const [from, to] = [storedEnd, covered.from - 1].map((index) => formatTime(grid, timeAt(grid, index)));
  notes.warn(`The steps from ${from} to ${to} lie between the model's data and the files, and are unknown.`);
}

function layoutOf({ history }: Intake, { finer, missing, isSummed }: Timeline, options: Reader['options']): Layout {
  const [{ idColumns, valueColumns }] = history;
  const isWide = history.some(({ valuesPerRow }) => valuesPerRow > 1);
  // Files that name their value differently are each read by their own.
  const isShared = history.every(
    (table) => String(table.valueColumns).toLowerCase() === String(valueColumns).toLowerCase(),
  );
  return {
    form: isWide ? 'wide' : isSummed && !finer ? 'events' : 'long',
    idColumns,
    timeColumn: options.timeColumn,
    valueColumns: isShared ? valueColumns : undefined,
    dateOrder: history.find(({ dateOrder }) => dateOrder)?.dateOrder,
    every: options.every,
    finer,
    missing,
  };
}

function describe({ grid, layout, partitions }: Panel, findings: Findings, context: StepContext, notes: Notes): void {
  const total = (key: 'count' | 'cells'): number => partitions.reduce((all, partition) => all + partition[key], 0);
  notes.warn(...findings.warnings(grid, { cells: total('cells'), isZeroFilled: layout.missing === 'zero' }));
  context.addDetails({
    step: describeStep(grid),
    form: layout.form,
    series: total('count'),
    missingSteps: findings.missingSteps,
    ended: findings.ended.slice(0, MOST_ENDED_IDS),
  });
}
