import { param, z } from 'headrace/pipeline';

const FORMATS = '.fvecs, .bvecs, .npy, Parquet, JSON Lines, CSV, xlsx, or pickled TSV';
const ratio = (description: string): z.ZodOptional<z.ZodNumber> =>
  z.number().positive().max(1).optional().meta({ description, value: 'SHARE' });
const path = (description: string): z.ZodOptional<z.ZodString> =>
  z.string().min(1).optional().meta({ description, value: 'PATH' });

/** Where a model's PCA is saved, and looked for. */
export const pcaPathOf = (model: string): string => `${model.replace(/\.\w+$/, '')}.pca.pkl`;
const modelFile = (description: string): ReturnType<typeof param.files> =>
  param.files(description, { companion: (model) => [pcaPathOf(model)] });

const recall = (description: string): z.ZodOptional<z.ZodNumber> =>
  z
    .number()
    .positive()
    .max(1, 'expected a share of at most 1, such as 0.95')
    .optional()
    .meta({ description, value: 'SHARE' });

const shared = {
  idColumn: param.column("the column or field with a vector's id; by number from 1 where there is no header"),
  vectorColumn: param.column('the column or field with the vector'),
  sheet: param.sheet,
  dataUdf: z
    .string()
    .min(1)
    .optional()
    .meta({ description: 'your own loader, from temporal.config.ts', value: 'NAME' }),
  existingPca: param.files('a PCA pickle to apply, in place of the one beside an upstream model'),
  quota: z
    .int()
    .min(1)
    .optional()
    .describe('the candidates that a search looks at (default: a tenth of the index, from 1,000 to 10,000)'),
  rerank: z
    .int()
    .min(0)
    .default(0)
    .describe('how many of the best candidates to put in order by their exact distances'),
  searchMemory: z
    .int()
    .min(1)
    .default(512)
    .meta({ description: 'the most of an index that one step loads; a larger one is searched in parts', value: 'MB' }),
  engine: z
    .enum(['auto', 'wasm', 'tensorflow'])
    .default('auto')
    .describe('what multiplies matrices; auto takes TensorFlow from 256 dimensions on, if it is set up'),
  requireGpu: param.requireGpu,
};

const flagsTakeEffect = param.onlyWith(['data', 'train', 'queries'], ['idColumn', 'vectorColumn', 'sheet', 'dataUdf']);

export const runParams = z
  .object({
    data: param.files(`the vectors to index: ${FORMATS} (default: simulated ones)`),
    train: param.files('the vectors to train on (default: a sample of the data)'),
    queries: param.files('the vectors to test with (default: up to 1,000 that are held out of the data)'),
    groundTruth: param.files(
      "each query's nearest row of the data, counted from 0, in the first column (default: by exact search)",
    ),
    metric: z.enum(['l2', 'cosine']).default('l2').describe('the distance'),
    pca: z.boolean().default(true).describe('leave out PCA'),
    dimensions: z.int().min(2).optional().describe('the dimensions that PCA keeps (default: up to 128, or 8 × M)'),
    aggDepth: z
      .int()
      .min(1)
      .max(16)
      .default(4)
      .describe("the most levels of the tree that merges the partitions' covariances"),
    V: z.int().min(1).max(8192).optional().describe('coarse clusters in each half (default: chosen from the data)'),
    M: z
      .int()
      .min(2)
      .multipleOf(2, 'expected an even number, as each half of a vector gets half of the subquantizers')
      .optional()
      .describe('subquantizers in all (default: chosen from the data)'),
    subquantizerClusters: z
      .int()
      .min(1)
      .max(65_536)
      .optional()
      .describe('codewords of each subquantizer (default: 256)'),
    samplingRatio: ratio('of the training vectors to use (default: all, up to 200,000 or 256 × V)'),
    subquantizerSamplingRatio: ratio('of those to train the subquantizers on (default: all)'),
    steps: z
      .array(z.int().min(0).max(2))
      .refine(
        (steps) => steps.includes(1) || !(steps.includes(0) && steps.includes(2)),
        '0,2 skips the rotations, which new coarse clusters need. Give 0,1,2',
      )
      .default([])
      .describe('0: coarse clusters; 1: rotations; 2: subquantizers (default: those that an existing model lacks)'),
    existingModelProto: modelFile('a .lopq model to go on from'),
    existingModelPkl: modelFile('a pickled model to go on from'),
    modelProto: path('also save the .lopq model here'),
    modelPkl: path('also save the pickled model here'),
    recall: recall('of the true nearest that searches of this version find, unless they give other settings'),
    ...shared,
  })
  .superRefine(flagsTakeEffect);

export const predictParams = z
  .object({
    queries: param.files('vectors to search for'),
    data: param.files('vectors to encode'),
    add: z.boolean().default(false).describe('add those to the index, as a new version; an id that exists is replaced'),
    remove: param.files('ids to remove from the index, one a line; this makes a new version'),
    allow: param.files('the only ids that a search may find, one a line'),
    recall: recall('of the true nearest to find; the search then picks its own settings'),
    limit: z.int().min(1).max(100_000).default(100).describe('the results of each query'),
    modelProto: modelFile('use this .lopq model, in place of a published one'),
    modelPkl: modelFile('use this pickled model'),
    ...shared,
  })
  .superRefine(flagsTakeEffect)
  .superRefine(param.onlyWith(['queries'], ['recall', 'allow']))
  .refine(
    ({ recall, quota, rerank }) => recall === undefined || (quota === undefined && rerank === 0),
    '--recall picks its own settings. Give it without --quota and --rerank.',
  );
