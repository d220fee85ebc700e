import { InputError } from 'headrace/pipeline';
import type { Imported } from '../import.ts';
import type { Params } from '../pipeline.ts';

/** As yahoo/lopq cuts it. A code of a few bytes cannot describe more, and each cluster's rotation grows with its square. */
const USUAL_DIMENSIONS = 128;
const [DIMENSIONS_A_PIECE, MOST_DIMENSIONS_A_PIECE] = [6, 8];
const ROWS_A_CELL = 25;

export type SizeFlags = Pick<Params, 'V' | 'M' | 'dimensions' | 'pca' | 'steps'>;

/** The steps to run: those asked for, or else those that the existing model and the flags call for. */
export function chooseSteps({ steps: asked, V, M }: SizeFlags, model: Imported['model']): number[] {
  const [otherV, otherM] = [
    model && V !== undefined && V !== model.V,
    model && model.stepsDone > 1 && M !== undefined && M !== model.M,
  ];
  const needed = otherV ? 0 : otherM ? 1 : (model?.stepsDone ?? 0);
  if (asked.length === 0) return [0, 1, 2].slice(needed);
  const first = Math.min(...asked);
  if (first <= needed) return [0, 1, 2].filter((step) => asked.includes(step));
  const why = otherV
    ? `--V ${V} differs from the model's ${model?.V}`
    : otherM
      ? `--M ${M} differs from the model's ${model?.M}`
      : model
        ? `${model.name} lacks step ${needed}`
        : 'there is no --existing-model-proto or --existing-model-pkl';
  throw new InputError(`--steps ${asked}: ${why}, so the steps must start at ${needed}.`);
}

/** The dimensions that the quantizer sees, and M. `fixed` is where nothing may cut them. */
export function chooseWidth(
  input: number,
  flags: SizeFlags,
  fixed: number | undefined,
  known: number | undefined,
): { dimensions: number; M: number } {
  const given = flags.M ?? known;
  if (flags.dimensions !== undefined && flags.dimensions !== (fixed ?? Math.min(flags.dimensions, input))) {
    const why =
      fixed === undefined ? `the vectors have only ${input}` : `with --no-pca or an existing model they stay ${fixed}`;
    throw new InputError(`--dimensions ${flags.dimensions}: ${why}.`);
  }
  const most = Math.max(USUAL_DIMENSIONS, MOST_DIMENSIONS_A_PIECE * (given ?? 0));
  let dimensions = fixed ?? flags.dimensions ?? (input > most ? most - (most % (given ?? 1)) : input);
  const fitting = Array.from({ length: dimensions }, (_, at) => at + 1).filter(
    (M) => M % 2 === 0 && dimensions % M === 0,
  );
  const ideal = Math.max(2, dimensions / DIMENSIONS_A_PIECE);
  const offBy = (M: number): number => Math.abs(Math.log2(M / ideal));
  let M = given ?? fitting.toSorted((a, b) => offBy(a) - offBy(b)).at(0) ?? 2;
  if (
    given === undefined &&
    fixed === undefined &&
    flags.dimensions === undefined &&
    input > 1 &&
    (offBy(M) > 1 || dimensions % M !== 0)
  ) {
    M = 2 * Math.round(ideal / 2);
    dimensions -= dimensions % M;
  }
  if (dimensions % M === 0) return { dimensions, M };
  const cures = [
    fitting.length > 0 && `give --M ${fitting.join(', ').replace(/, (?=\d+$)/, ' or ')}`,
    dimensions > M && `let PCA cut them with --dimensions ${dimensions - (dimensions % M)}`,
  ];
  throw new InputError(
    `--M ${M} does not divide the ${dimensions} dimensions: ${cures.filter(Boolean).join(', or ') || 'they are too few'}.`,
  );
}

/** A power of two that leaves a cell its usual rows, and each cluster enough training rows for a rotation. */
export function chooseV(rows: number, trainingRows: number, dimensions: number): number {
  const forCells = Math.round(Math.log2(rows / ROWS_A_CELL) / 2);
  return 2 ** Math.max(1, Math.min(12, forCells, Math.floor(Math.log2(trainingRows / dimensions))));
}
