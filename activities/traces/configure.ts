import type { FunctionName } from 'headrace/config';
import { type FileRef, InputError, step } from 'headrace/pipeline';
import { DEFAULT_CONFIG } from './config/defaults.ts';
import { checkOps, readSettings } from './config/file.ts';
import { ownFunctions, type Recipe, recipeOf } from './config/recipe.ts';
import { configSchema } from './config/schema.ts';
import type { Params } from './pipeline.ts';

interface ConfigureInput
  extends Pick<Params, 'architecture' | 'optimizer' | 'loss' | 'normalize' | 'epochs' | 'folds' | 'classes'> {
  config: FileRef[];
}

export interface Configured {
  recipe: Recipe;
  folds: number;
  classes: string[];
  functions: FunctionName[];
  /** Where the logs and the weights are saved, within `--out`. */
  folders: { logs: string; model: string };
}

/** Joins the config file, or the defaults, with the flags, which take precedence. */
export const configure = step({ pool: 'io' }, async (input: ConfigureInput, context): Promise<Configured> => {
  const [file, second] = input.config;
  if (second) throw new InputError('--config takes one file.');
  const { value: config, unused } = file
    ? await readSettings(file, configSchema, context)
    : { value: configSchema.parse(DEFAULT_CONFIG), unused: [] };
  const { PREPROCESS, TRAIN, SAVE } = config;
  const name = file?.name ?? 'the default config';
  checkOps(PREPROCESS, name);
  context.warn(...unused.map((key) => `${name}: ${key} cannot be honoured, and is ignored.`));

  const {
    architecture = TRAIN.architecture,
    epochs = TRAIN.epochs,
    folds = TRAIN.k_fold_cv,
    optimizer,
    loss,
    normalize,
  } = input;
  Object.assign(TRAIN, { architecture, epochs });
  if (optimizer && optimizer.toLowerCase() !== TRAIN.optimizer.toLowerCase())
    Object.assign(TRAIN, { optimizer, optimizer_args: {} });
  if (loss && loss !== TRAIN.loss) Object.assign(TRAIN, { loss, loss_args: {} });
  if (normalize) PREPROCESS.normalize = normalize !== 'none' && normalize;

  const [logs, model] = (['saved_logs_dir', 'saved_model_dir'] as const).map((key) => {
    const folder = SAVE[key].split(/[/\\]/).findLast((part) => /^\w[\w.-]*$/.test(part)) ?? key;
    if (!new RegExp(`^(\\./)?${folder}/?$`).test(SAVE[key]))
      context.warn(`${name}: SAVE.${key} is taken as ${folder}/ within --out, as a run writes nowhere else.`);
    return folder;
  });
  const recipe = recipeOf(config, name);
  return {
    recipe,
    folds,
    classes: input.classes.length > 0 ? input.classes : config.INPUT.classes,
    functions: ownFunctions(recipe),
    folders: { logs, model },
  };
});
