import type { Cell } from '../context/save-text.ts';
import type { Prediction } from './measures.ts';

/** The columns that follow `predicted` in a file: each class's probability, then any other plain field of the answers. */
export function furtherColumns(answers: Prediction[]): { header: string[]; cellsOf(answer: Prediction): Cell[] } {
  const classes = new Set<string>();
  const fields = new Set<string>();
  for (const { predicted: _, probabilities = {}, ...others } of answers) {
    for (const name of Object.keys(probabilities)) classes.add(name);
    for (const [name, value] of Object.entries(others))
      if (['number', 'string', 'boolean'].includes(typeof value)) fields.add(name);
  }
  const cellOf = (value: unknown): Cell => (typeof value === 'boolean' ? String(value) : (value as Cell));
  return {
    header: [...[...classes].map((name) => `probability:${name}`), ...fields],
    cellsOf: ({ probabilities = {}, ...others }) => [
      ...[...classes].map((name) => (Object.hasOwn(probabilities, name) ? probabilities[name] : 0)),
      ...[...fields].map((name) => cellOf((others as Record<string, unknown>)[name])),
    ],
  };
}
