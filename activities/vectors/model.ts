import { defineModel, z } from 'headrace/pipeline';
import type { VectorsModel } from './index/model.ts';
import { type Neighbour, openSearch } from './index/vector-index.ts';

/** Squared distances must fit 32-bit floats. */
const LARGEST = 1e15;

/** Answers each vector with its ten nearest. `VectorIndex` has the options of a search. */
export default defineModel<VectorsModel, ArrayLike<number>, Neighbour[]>({
  input: z.custom<ArrayLike<number>>(
    (vector) => Array.isArray(vector) || ArrayBuffer.isView(vector),
    'expected a vector: an array of numbers',
  ),
  async load(model, { artifacts }) {
    const search = await openSearch(model, artifacts);
    return (vectors) => vectors.map((vector) => search(vector));
  },
  describeInput: ({ coder: { dimension } }) => ({
    schema: z.array(z.number().min(-LARGEST).max(LARGEST)).length(dimension),
    example: Array.from({ length: dimension }, (_, at) => ((at % 9) + 1) / 10),
  }),
});
