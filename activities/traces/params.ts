import { param, z } from 'headrace/pipeline';
import { NORMALIZERS } from './phrases/normalizers.ts';
import { bundleOf, metadataCandidates } from './sources/local-files.ts';

const FORMATS = "JSON Lines, GeoJSON, GPX, TCX, Google's location history, tables of points or GeoLife folders";
const named = (description: string): z.ZodOptional<z.ZodString> =>
  z.string().min(1).optional().meta({ description, value: 'NAME' });

const columns = {
  idColumn: param.column("the field with a trace's id"),
  coordinatesColumn: param.column("the field with a trace's points"),
  timeColumn: param.column("the column with a point's time"),
  latColumn: param.column("the column with a point's latitude"),
  lonColumn: param.column("the column with a point's longitude"),
  altitudeColumn: param.column("the column with a point's altitude"),
  dateOrder: param.dateOrder,
  sheet: param.sheet,
};

const flagsTakeEffect = param.onlyWith(
  ['traces', 'testTraces'],
  [...Object.keys(columns), 'labelColumn', 'groupColumn'],
);

export const runParams = z
  .object({
    traces: param.files(`labelled traces: ${FORMATS} (default: simulated ones)`, { bundle: bundleOf }),
    testTraces: param.files('traces to test on (default: a fifth of the groups)', { bundle: bundleOf }),
    labelColumn: param.column("the field with a trace's class"),
    groupColumn: param.column('the field with what folds must not split, such as a user'),
    ...columns,
    classMap: z
      .array(z.string().regex(/^[^=]+=[^=]+$/, 'expected FROM=TO, such as taxi=car'))
      .default([])
      .meta({ description: 'classes to merge or rename', value: 'FROM=TO' }),
    classes: z
      .array(z.string().min(1))
      .default([])
      .meta({ description: 'the classes to learn (default: all but very rare ones)', value: 'NAME' }),
    config: param.files("a config file in trace-classifier's format"),
    architecture: named('pooled, upstream, 2d or your own (default: pooled; upstream with --config)'),
    optimizer: named('adam, sgd, rmsprop, adagrad, adadelta, adamax, nadam or your own'),
    loss: named('a loss by its name in Keras, focal, or your own'),
    normalize: z.enum(NORMALIZERS).optional().describe('how word vectors are scaled'),
    epochs: z.int().min(1).max(10_000).optional().describe('the most epochs'),
    folds: z.int().min(2).max(20).optional().describe('cross-validation folds'),
    requireGpu: param.requireGpu,
  })
  .superRefine(flagsTakeEffect);

export const predictParams = z
  .object({
    traces: param.files(`the traces to classify: ${FORMATS} (default: simulated ones)`, { bundle: bundleOf }),
    ...columns,
    frozenModel: param.files("trace-classifier's frozen .pb, with its metadata file beside it", {
      companion: metadataCandidates,
    }),
    outputs: z
      .array(z.enum(['class', 'probability', 'probabilities', 'file', 'columns']))
      .min(1)
      .default(['class', 'probabilities', 'file', 'columns'])
      .describe("the class, that class's probability, every class's, the trace's file, and the input's other columns"),
    format: z.enum(['csv', 'geojson']).default('csv').describe('of the predictions'),
    requireGpu: param.requireGpu,
  })
  .superRefine(flagsTakeEffect);

type Flags = z.output<typeof runParams>;
export type Fields = Pick<Flags, Extract<keyof Flags, `${string}Column`> | 'dateOrder' | 'sheet'>;
