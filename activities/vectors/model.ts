import { defineModel, z } from 'headrace/pipeline';
import { LiveIndex, type Neighbour, recallOf, type Settings } from './index/live.ts';
import type { VectorsModel } from './index/model.ts';

/** Squared distances must fit 32-bit floats. */
const LARGEST = 1e15;

/** A vector alone, or one with the settings of its search. */
type Item = ArrayLike<number> | ({ vector: ArrayLike<number> } & Settings);

const SETTINGS = {
  limit: z.int().min(1).max(100_000).optional(),
  recall: z.number().positive().max(1).optional(),
  quota: z.int().min(1).optional(),
  rerank: z.int().min(0).optional(),
  allow: z.array(z.union([z.string(), z.number()])).optional(),
};

const isVector = (item: unknown): item is ArrayLike<number> => Array.isArray(item) || ArrayBuffer.isView(item);

/** Checks an item as a vector or as an object, whichever it is. A union would not say which field is wrong. */
function eitherForm(vector: z.ZodType, object: z.ZodType): (item: unknown, context: z.RefinementCtx) => void {
  return (item, context) => {
    const isObject = typeof item === 'object' && item !== null && !isVector(item);
    for (const { path, message } of (isObject ? object : vector).safeParse(item).error?.issues ?? [])
      context.addIssue({ code: 'custom', path, message });
  };
}

const anyVector = z.custom(isVector, 'expected a vector: an array of numbers');
const anyObject = z.strictObject({ ...SETTINGS, vector: anyVector, allow: z.unknown().optional() });

/** Answers each vector with its nearest: ten, unless it comes with other settings. */
export default defineModel<VectorsModel, Item, Neighbour[]>({
  input: z.custom<Item>().superRefine(eitherForm(anyVector, anyObject)),
  async load(model, { artifacts }) {
    // The vectors themselves are loaded once a search needs them.
    let isExact = model.recall !== undefined;
    let index = await LiveIndex.load(model, artifacts, isExact);
    let loading: Promise<void> | undefined;
    const loadVectors = async (): Promise<void> => {
      index = await LiveIndex.load(model, artifacts, true);
      isExact = true;
    };
    return async (items) => {
      const searches = items.map((item): { vector: ArrayLike<number> } & Settings =>
        isVector(item) ? { vector: item } : item,
      );
      if (!isExact && searches.some((search) => search.rerank || recallOf(search, model))) {
        loading ??= loadVectors().finally(() => {
          loading = undefined;
        });
        await loading;
      }
      return searches.map((search) => index.search(search.vector, search));
    };
  },
  describeInput({ coder: { dimension } }) {
    const vector = z.array(z.number().min(-LARGEST).max(LARGEST)).length(dimension);
    const object = z.strictObject({ vector, ...SETTINGS });
    const { $schema: _dialect, ...described } = z.toJSONSchema(z.union([vector, object]));
    return {
      schema: z.unknown().superRefine(eitherForm(vector, object)).meta(described),
      example: Array.from({ length: dimension }, (_, at) => ((at % 9) + 1) / 10),
    };
  },
});
