import type { StepCaller } from '../../lib/steps/call.ts';
import { features } from './features.ts';
import { join } from './join.ts';
import type { AirModel } from './models/model.ts';
import { predict } from './predict.ts';
import { score } from './score.ts';

/** A version keeps no images, so this is `tabular`'s forecast. */
export function predictor(model: AirModel, { call, rows }: StepCaller): () => Promise<unknown[]> {
  const { inputs, cutoffHour, variables, fits } = model;
  return async () => {
    const { hourly, lastDay } = await call(join, { files: inputs.cleaned.map(({ readings }) => readings), cutoffHour });
    const weather = [...inputs.weather, ...inputs.cleaned.flatMap((file) => file.weather ?? [])];
    const { days } = await call(features, { hourly, weather, images: [], cutoffHour, variables });
    const forecasts = fits.tabular
      ? [await call(score, { model: 'tabular', fit: fits.tabular, days, targets: [lastDay + 1, lastDay + 2] })]
      : [];
    return rows(await call(predict, { model, days, forecasts, target: lastDay + 1 }));
  };
}
