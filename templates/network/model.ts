// The network, and the one place that says how this pipeline predicts. `headrace predict`, loadModel and the comparison
// of a new version with the current one all come from it.
import { type Encoder, encodeRows, mean } from 'headrace/ml';
import { defineFormat, defineModel, measures } from 'headrace/pipeline';
import { type LayersModel, loadNetwork, type Network, type TensorFlow } from 'headrace/tensorflow';

/** Any tfjs layers model will do. */
export function buildNetwork(tf: TensorFlow, inputs: number): LayersModel {
  return tf.sequential({
    layers: [
      tf.layers.dense({ inputShape: [inputs], units: 32, activation: 'relu' }),
      tf.layers.dense({ units: 16, activation: 'relu' }),
      tf.layers.dense({ units: 1 }),
    ],
  });
}

export interface Ensemble {
  /** Turns rows into numbers. */
  encoder: Encoder;
  /** The networks learn the target less `centre`, over `spread`. */
  centre: number;
  spread: number;
  /** One for each fold. With none, the answer is `centre`, which is the baseline. */
  networks: Network[];
}

export const model = defineModel({
  // When Ensemble changes, raise the version and add a migration, so that stored versions still load.
  format: defineFormat<Ensemble>('network-ensemble', 1),
  measure: [measures.rmse, measures.mae],
  pool: 'gpu',
  async load({ encoder, centre, spread, networks }, context) {
    const members = await Promise.all(networks.map((network) => loadNetwork(network, context)));
    return (rows) => {
      const x = encodeRows(encoder, rows);
      const outputs = members.map((member) => member(x));
      const meanAt = (row: number): number => (outputs.length > 0 ? mean(outputs.map((output) => output[row])) : 0);
      return rows.map((_, row) => ({ predicted: centre + spread * meanAt(row) }));
    };
  },
});
