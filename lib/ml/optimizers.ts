// Keras 2's update rules and defaults, on one flat array of weights. In tfjs each rule costs a dozen native calls per
// layer and batch, which is more than a small network's own arithmetic; and tfjs has no Nadam.

/** Two numbers per weight, and the count of steps: all that a rule remembers. */
export interface OptimizerState {
  first: Float32Array;
  second: Float32Array;
  steps: number;
  /** Nadam's product of momenta. */
  product: number;
}

type Args = Record<string, number>;
type Rule = (weights: Float32Array, gradient: Float32Array, state: OptimizerState, rate: number, args: Args) => void;

const MOMENTS = { beta_1: 0.9, beta_2: 0.999, epsilon: 1e-7 };

/** The optimizers that `trainNetwork` takes by name, each with its arguments' defaults. */
export const OPTIMIZERS: Record<string, { defaults: Args; rule: Rule }> = {
  sgd: {
    defaults: { lr: 0.01, momentum: 0 },
    rule(weights, gradient, { first }, rate, { momentum }) {
      for (let i = 0; i < weights.length; i++) {
        first[i] = momentum * first[i] - rate * gradient[i];
        weights[i] += first[i];
      }
    },
  },
  rmsprop: {
    defaults: { lr: 0.001, rho: 0.9, epsilon: 1e-7 },
    rule(weights, gradient, { second }, rate, { rho, epsilon }) {
      for (let i = 0; i < weights.length; i++) {
        second[i] = rho * second[i] + (1 - rho) * gradient[i] ** 2;
        weights[i] -= (rate * gradient[i]) / (Math.sqrt(second[i]) + epsilon);
      }
    },
  },
  adagrad: {
    defaults: { lr: 0.01, epsilon: 1e-7 },
    rule(weights, gradient, { second }, rate, { epsilon }) {
      for (let i = 0; i < weights.length; i++) {
        second[i] += gradient[i] ** 2;
        weights[i] -= (rate * gradient[i]) / (Math.sqrt(second[i]) + epsilon);
      }
    },
  },
  adadelta: {
    defaults: { lr: 1, rho: 0.95, epsilon: 1e-7 },
    rule(weights, gradient, { first, second }, rate, { rho, epsilon }) {
      for (let i = 0; i < weights.length; i++) {
        second[i] = rho * second[i] + (1 - rho) * gradient[i] ** 2;
        const update = gradient[i] * Math.sqrt((first[i] + epsilon) / (second[i] + epsilon));
        first[i] = rho * first[i] + (1 - rho) * update ** 2;
        weights[i] -= rate * update;
      }
    },
  },
  adam: {
    defaults: { lr: 0.001, ...MOMENTS, weight_decay: 0 },
    rule(weights, gradient, { first, second, steps }, rate, { beta_1, beta_2, epsilon, weight_decay }) {
      const corrected = (rate * Math.sqrt(1 - beta_2 ** steps)) / (1 - beta_1 ** steps);
      const kept = 1 - rate * weight_decay;
      for (let i = 0; i < weights.length; i++) {
        first[i] = beta_1 * first[i] + (1 - beta_1) * gradient[i];
        second[i] = beta_2 * second[i] + (1 - beta_2) * gradient[i] * gradient[i];
        weights[i] = kept * weights[i] - (corrected * first[i]) / (Math.sqrt(second[i]) + epsilon);
      }
    },
  },
  adamax: {
    defaults: { lr: 0.002, ...MOMENTS },
    rule(weights, gradient, { first, second, steps }, rate, { beta_1, beta_2, epsilon }) {
      const corrected = rate / (1 - beta_1 ** steps);
      for (let i = 0; i < weights.length; i++) {
        first[i] = beta_1 * first[i] + (1 - beta_1) * gradient[i];
        second[i] = Math.max(beta_2 * second[i], Math.abs(gradient[i]));
        weights[i] -= (corrected * first[i]) / (second[i] + epsilon);
      }
    },
  },
  nadam: {
    defaults: { lr: 0.002, ...MOMENTS, schedule_decay: 0.004 },
    rule(weights, gradient, state, rate, { beta_1, beta_2, epsilon, schedule_decay }) {
      const { first, second, steps } = state;
      const [now, next] = [steps, steps + 1].map((step) => beta_1 * (1 - 0.5 * 0.96 ** (step * schedule_decay)));
      state.product *= now;
      const [ofGradient, ofMoment] = [(1 - now) / (1 - state.product), next / (1 - state.product * next)];
      const correction = 1 - beta_2 ** steps;
      for (let i = 0; i < weights.length; i++) {
        first[i] = beta_1 * first[i] + (1 - beta_1) * gradient[i];
        second[i] = beta_2 * second[i] + (1 - beta_2) * gradient[i] ** 2;
        weights[i] -=
          (rate * (ofGradient * gradient[i] + ofMoment * first[i])) / (Math.sqrt(second[i] / correction) + epsilon);
      }
    },
  },
};

export function createOptimizerState(size: number): OptimizerState {
  return { first: new Float32Array(size), second: new Float32Array(size), steps: 0, product: 1 };
}

/** Moves `weights` one step down `gradient`. `factor` scales the learning rate, for a schedule. */
export function descend(
  { name, args }: { name: string; args: Args },
  weights: Float32Array,
  gradient: Float32Array,
  state: OptimizerState,
  factor = 1,
): void {
  const { defaults, rule } = OPTIMIZERS[name];
  const all = { ...defaults, ...args };
  state.steps++;
  rule(weights, gradient, state, factor * all.lr, all);
}
