import type { StepCaller } from 'headrace/pipeline';
import { features } from './features.ts';
import { join } from './join.ts';
import type { AirModel } from './models/model.ts';
import { predict } from './predict.ts';
import { type Forecasts, score } from './score.ts';

/** A version keeps no images, so `tabular` stands in for a model that needs one. */
export function predictor(model: AirModel, { call, rows }: StepCaller): () => Promise<unknown[]> {
  const { inputs, cutoffHour, variables, fits } = model;
  return async () => {
    const { hourly, lastDay } = await call(join, { files: inputs.cleaned.map(({ readings }) => readings), cutoffHour });
    const weather = [...inputs.weather, ...inputs.cleaned.flatMap((file) => file.weather ?? [])];
    const { days } = await call(features, { hourly, weather, images: [], cutoffHour, variables });
    const forecasts: Forecasts[] = [];
    for (const name of ['line', 'tabular'] as const) {
      const fit = fits[name];
      if (fit) forecasts.push(await call(score, { model: name, fit, days, targets: [lastDay + 1, lastDay + 2] }));
    }
    return rows(await call(predict, { model, days, forecasts, target: lastDay + 1 }));
  };
}
