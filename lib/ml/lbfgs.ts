/** Fills `gradient` and answers with the function's value at `point`. */
export type Objective = (point: Float64Array, gradient: Float64Array) => number;

/** One past step, and how the gradient changed along it. */
interface Memory {
  step: Float64Array;
  change: Float64Array;
  curvature: number;
}

const REMEMBERED_STEPS = 10;
const MOST_HALVINGS = 30;

/**
 * Minimises a smooth convex function by limited-memory BFGS. It stops after `iterations` steps, or once a step lowers
 * the value by less than the share `tolerance`.
 */
export function minimise(
  objective: Objective,
  start: Float64Array,
  { iterations, tolerance }: { iterations: number; tolerance: number },
): Float64Array {
  let point = start;
  let gradient = new Float64Array(start.length);
  let value = objective(point, gradient);
  const memory: Memory[] = [];
  for (let iteration = 0; iteration < iterations; iteration++) {
    const direction = directionOf(gradient, memory);
    const slope = dot(direction, gradient);
    if (!(slope < 0)) break;
    const nextGradient = new Float64Array(start.length);
    let [next, nextValue] = [point, value];
    for (let halvings = 0; halvings < MOST_HALVINGS; halvings++) {
      const length = 2 ** -halvings;
      next = point.map((coordinate, at) => coordinate + length * direction[at]);
      nextValue = objective(next, nextGradient);
      if (nextValue <= value + 1e-4 * length * slope) break;
    }
    if (!(nextValue < value)) break;

    const step = next.map((coordinate, at) => coordinate - point[at]);
    const change = nextGradient.map((derivative, at) => derivative - gradient[at]);
    const curvature = dot(step, change);
    if (curvature > 0) memory.push({ step, change, curvature });
    if (memory.length > REMEMBERED_STEPS) memory.shift();
    const isDone = value - nextValue <= tolerance * Math.abs(value);
    [point, gradient, value] = [next, nextGradient, nextValue];
    if (isDone) break;
  }
  return point;
}

/** The two-loop recursion: the downhill gradient times an estimate of the inverse hessian. */
function directionOf(gradient: Float64Array, memory: Memory[]): Float64Array {
  const direction = gradient.map((derivative) => -derivative);
  const shares = new Float64Array(memory.length);
  for (let at = memory.length - 1; at >= 0; at--) {
    shares[at] = dot(memory[at].step, direction) / memory[at].curvature;
    addScaled(direction, memory[at].change, -shares[at]);
  }
  const last = memory.at(-1);
  const scale = last ? last.curvature / dot(last.change, last.change) : 1 / (Math.sqrt(dot(gradient, gradient)) || 1);
  for (let at = 0; at < direction.length; at++) direction[at] *= scale;
  for (const [at, { step, change, curvature }] of memory.entries())
    addScaled(direction, step, shares[at] - dot(change, direction) / curvature);
  return direction;
}

function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let at = 0; at < a.length; at++) total += a[at] * b[at];
  return total;
}

function addScaled(target: Float64Array, source: Float64Array, factor: number): void {
  for (let at = 0; at < target.length; at++) target[at] += factor * source[at];
}
