export interface Minimum {
  point: Float64Array;
  value: number;
}

/**
 * Minimises a function of a few numbers by Nelder and Mead's method, starting with steps of `reach` along each axis. It
 * ends when the simplex's values lie within `tolerance`. The function may answer Infinity for a point that is not allowed.
 */
export function minimise(
  objective: (point: Float64Array) => number,
  start: number[],
  { reach, tolerance, evaluations }: { reach: number; tolerance: number; evaluations: number },
): Minimum {
  let left = evaluations;
  const at = (point: Float64Array): Minimum => {
    left--;
    const value = objective(point);
    return { point, value: Number.isNaN(value) ? Number.POSITIVE_INFINITY : value };
  };
  const corners = [at(Float64Array.from(start))];
  for (const axis of start.keys()) corners.push(at(Float64Array.from(start.with(axis, start[axis] + reach))));

  const last = start.length;
  const centre = new Float64Array(start.length);
  for (;;) {
    corners.sort((a, b) => a.value - b.value);
    const [best, worst] = [corners[0], corners[last]];
    if (left <= 0 || !(worst.value - best.value > tolerance)) return best;
    centre.fill(0);
    for (let corner = 0; corner < last; corner++)
      for (let axis = 0; axis < last; axis++) centre[axis] += corners[corner].point[axis] / last;

    const reflected = at(between(centre, worst.point, -1));
    if (reflected.value < best.value) {
      const expanded = at(between(centre, worst.point, -2));
      corners[last] = expanded.value < reflected.value ? expanded : reflected;
    } else if (reflected.value < corners[last - 1].value) {
      corners[last] = reflected;
    } else {
      const contracted = at(between(centre, worst.point, reflected.value < worst.value ? -0.5 : 0.5));
      if (contracted.value < Math.min(worst.value, reflected.value)) corners[last] = contracted;
      else
        for (let corner = 1; corner <= last; corner++)
          corners[corner] = at(between(best.point, corners[corner].point, 0.5));
    }
  }
}

function between(from: Float64Array, to: Float64Array, share: number): Float64Array {
  const point = new Float64Array(from.length);
  for (let axis = 0; axis < from.length; axis++) point[axis] = from[axis] + share * (to[axis] - from[axis]);
  return point;
}
