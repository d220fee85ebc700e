import { POINT } from '../sources/trace.ts';

/** Points in a word, the stride between them, and the stride between words. */
export type WordSize = [points: number, within: number, between: number];

/** A measure from one point of a word to another. `log_` before its name takes sign · ln(1 + |v|), in metres and seconds. */
export type Op = [name: string, from: number, to: number];

export interface Wording {
  word_size: WordSize;
  /** The ops of one group share an offset and a scale. */
  desired_ops: Op[][];
}

/** How many points apart each op's two must be, and the power of time in its unit. */
export const OPS: Record<string, { apart: number; time: number }> = {
  dx: { apart: 0, time: 0 },
  dy: { apart: 0, time: 0 },
  d: { apart: 0, time: 0 },
  al: { apart: 0, time: 0 },
  t: { apart: 0, time: 1 },
  s: { apart: 0, time: -1 },
  acceleration: { apart: 2, time: -2 },
  jerk: { apart: 3, time: -3 },
  turning: { apart: 2, time: 0 },
};

export function wordCount(points: number, [size, within, between]: WordSize): number {
  return Math.max(0, Math.floor((points - 1 - (size - 1) * within) / between) + 1);
}

/** Metres in a degree of longitude and of latitude: the FCC's series, which cheap-ruler used until its version 3. */
export function metresPerDegree(latitude: number): [kx: number, ky: number] {
  const cos = Math.cos((latitude * Math.PI) / 180);
  const cos2 = 2 * cos * cos - 1;
  const cos3 = 2 * cos * cos2 - cos;
  const cos4 = 2 * cos * cos3 - cos2;
  const cos5 = 2 * cos * cos4 - cos3;
  return [
    1000 * (111.41513 * cos - 0.09455 * cos3 + 0.00012 * cos5),
    1000 * (111.13209 - 0.56605 * cos2 + 0.0012 * cos4),
  ];
}

/** One word's points, in metres from its first, and the ops between them. Times are in milliseconds. */
class Word {
  private readonly x: Float64Array;
  private readonly y: Float64Array;
  private readonly altitude: Float64Array;
  private readonly time: Float64Array;

  constructor(size: number) {
    [this.x, this.y, this.altitude, this.time] = Array.from({ length: 4 }, () => new Float64Array(size));
  }

  load(points: Float64Array, first: number, within: number): void {
    const [kx, ky] = metresPerDegree(points[first * POINT + 1]);
    for (let index = 0; index < this.x.length; index++) {
      const at = (first + index * within) * POINT;
      const east = points[at] - points[first * POINT];
      // The short way round, across the antimeridian.
      this.x[index] = kx * (east > 180 ? east - 360 : east < -180 ? east + 360 : east);
      this.y[index] = ky * (points[at + 1] - points[first * POINT + 1]);
      this.altitude[index] = points[at + 2];
      this.time[index] = points[at + 3];
    }
  }

  dx(i: number, j: number): number {
    return this.x[j] - this.x[i];
  }

  dy(i: number, j: number): number {
    return this.y[j] - this.y[i];
  }

  d(i: number, j: number): number {
    return Math.sqrt(this.dx(i, j) ** 2 + this.dy(i, j) ** 2);
  }

  al(i: number, j: number): number {
    return this.altitude[j] - this.altitude[i];
  }

  t(i: number, j: number): number {
    return this.time[j] - this.time[i];
  }

  s(i: number, j: number): number {
    return this.d(i, j) / this.t(i, j);
  }

  /** From the step that leaves i to the step that reaches j, over the time between their middles. */
  acceleration(i: number, j: number): number {
    return (2 * (this.s(j - 1, j) - this.s(i, i + 1))) / (this.t(i, j) + this.t(i + 1, j - 1));
  }

  jerk(i: number, j: number): number {
    return (this.acceleration(j - 2, j) - this.acceleration(i, i + 2)) / this.t(i + 1, j - 1);
  }

  /** The angle between those two steps, from 0 to π. */
  turning(i: number, j: number): number {
    const cross = this.dx(i, i + 1) * this.dy(j - 1, j) - this.dy(i, i + 1) * this.dx(j - 1, j);
    const dot = this.dx(i, i + 1) * this.dx(j - 1, j) + this.dy(i, i + 1) * this.dy(j - 1, j);
    return cross === 0 && dot === 0 ? 0 : Math.abs(Math.atan2(cross, dot));
  }
}

/** words × ops, for one trace. A value that cannot be had, such as a speed over no time, is NaN. */
export function wordVectors(points: Float64Array, { word_size: size, desired_ops }: Wording): Float64Array {
  const word = new Word(size[0]);
  const ops = desired_ops.flat().map(([name, from, to]) => {
    const plain = name.replace(/^log_/, '');
    return { measure: word[plain as 'd'], from, to, logged: plain !== name, toSeconds: 1000 ** -OPS[plain].time };
  });
  const words = wordCount(points.length / POINT, size);
  const vectors = new Float64Array(words * ops.length);
  for (let index = 0, at = 0; index < words; index++) {
    word.load(points, index * size[2], size[1]);
    for (const { measure, from, to, logged, toSeconds } of ops) {
      const value = measure.call(word, from, to);
      if (!Number.isFinite(value)) vectors[at++] = Number.NaN;
      else vectors[at++] = logged ? Math.sign(value) * Math.log(1 + Math.abs(value) * toSeconds) : value;
    }
  }
  return vectors;
}
