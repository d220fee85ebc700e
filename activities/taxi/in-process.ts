import type { StepCaller } from 'headrace/pipeline';
import type { TaxiModel } from './models/model.ts';
import { predict } from './predict.ts';

export function predictor(model: TaxiModel, { call, rows }: StepCaller): () => Promise<unknown[]> {
  return async () => rows(await call(predict, { model, cleaned: [] }));
}
