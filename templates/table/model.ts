// The one place that says how this pipeline predicts. `headrace predict`, loadModel and the comparison of a new version
// with the current one all come from it.
import { likeliest } from 'headrace/ml';
import { defineFormat, defineModel, measures, type Prediction } from 'headrace/pipeline';
import { type Fit, mix, predictWith } from './learners.ts';

/** A weighted mean of fitted learners. A single learner is a blend of one. */
export interface Blend {
  /** The target's classes. A model that predicts a number has none. */
  classes?: (number | string)[];
  members: { fit: Fit; weight: number }[];
}

export const model = defineModel({
  // When Blend changes, raise the version and add a migration, so that stored versions still load.
  format: defineFormat<Blend>('table-blend', 1),
  measure: ({ classes }) => (classes ? [measures.logLoss, measures.accuracy] : [measures.rmse, measures.mae]),
  load({ classes, members }) {
    return (rows): Prediction[] => {
      const outputs = mix(members.map(({ fit, weight }) => ({ outputs: predictWith(fit, rows), weight })));
      if (!classes) return Array.from(outputs, (predicted) => ({ predicted }));
      return Array.from(likeliest(outputs, classes.length), (label, row) => ({
        predicted: classes[label],
        probabilities: Object.fromEntries(classes.map((name, at) => [name, outputs[row * classes.length + at]])),
      }));
    };
  },
});
