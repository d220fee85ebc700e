// A run's publication, scores and steps, as the terminal and the report both show them.
import { figure, percent, seconds, type TextTable } from '../wording.ts';
import type { StepRecord } from './log.ts';
import type { Metrics, Publication } from './result.ts';

export function describePublication(publication: Publication): string {
  return `${publication.name} version ${publication.version} is ${describeVerdict(publication)}`;
}

/** The end of a sentence about a version: whether it became current, and why. */
export function describeVerdict({ promoted, refused, reason }: Publication): string {
  return `${promoted ? 'current' : 'stored, but not current'}: ${reason}${refused ? '' : '.'}`;
}

/** MPE is stored as a fraction, and shown as the percentage that its name promises. */
export function describeScore(measure: string, value: number): string {
  return measure === 'mpe' ? percent(value, 1) : figure(value);
}

export function scoreTable(metrics: Metrics, best?: string): TextTable {
  const measures = [...new Set(Object.values(metrics).flatMap(Object.keys))];
  const rows = Object.entries(metrics).map(([model, scores]) => [
    model === best ? `${model} (best)` : model,
    ...measures.map((measure) => describeScore(measure, scores[measure])),
  ]);
  return { header: ['model', ...measures], rows };
}

export function stepTable(steps: StepRecord[]): TextTable {
  const outcome = ({ cached, attempt }: StepRecord): string =>
    cached ? 'cached' : attempt > 1 ? `ran, on attempt ${attempt}` : 'ran';
  const rows = steps.map((step) => [step.step, step.label ?? '', outcome(step), seconds(step.milliseconds)]);
  return { header: ['step', 'item', 'outcome', 'time'], rows };
}
