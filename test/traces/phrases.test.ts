import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fitScale, normalize } from '../../activities/traces/phrases/normalize.ts';
import { OPS, wordVectors } from '../../activities/traces/phrases/words.ts';
import { distanceKm } from '../../lib/geo.ts';

const vectorOf = (points, ...ops) => [
  ...wordVectors(Float64Array.from(points.flat()), { word_size: [points.length, 1, 1], desired_ops: [ops] }),
];
const METRE = 1 / 110_567.24;

it('measures the short way across the antimeridian', () => {
  const [dx] = vectorOf(
    [
      [179.999, 0, 0, 0],
      [-179.999, 0, 0, 1000],
    ],
    ['dx', 0, 1],
  );
  expect(dx).toBeCloseTo(222.64, 1);
});

it('finds the acceleration and jerk of a known motion, at uneven times', () => {
  const motion = (times, metres) => times.map((t) => [0, METRE * metres(t), 0, 1000 * t]);
  expect(
    vectorOf(
      motion([0, 1, 4, 6], (t) => 1.5 * t * t),
      ['acceleration', 0, 3],
    )[0] * 1e6,
  ).toBeCloseTo(3, 4);
  expect(
    vectorOf(
      motion([0, 2, 4, 6], (t) => t ** 3),
      ['jerk', 0, 3],
      ['log_jerk', 0, 3],
    ),
  ).toEqual([expect.closeTo(6e-9, 12), expect.closeTo(Math.log(7), 4)]);
});

it('finds a right angle, and no turn in standing still', () => {
  expect(
    vectorOf(
      [
        [0, 0, 0, 0],
        [0, 1e-4, 0, 1],
        [-1e-4, 1e-4, 0, 2],
      ],
      ['turning', 0, 2],
    )[0],
  ).toBeCloseTo(Math.PI / 2);
  expect(
    vectorOf(
      [
        [0, 0, 0, 0],
        [0, 0, 0, 1],
        [-1, -1, 0, 2],
      ],
      ['turning', 0, 2],
    ),
  ).toEqual([0]);
});

it('agrees with the great circle over short steps', () => {
  const [lat, step] = [fc.double({ min: -75, max: 75, noNaN: true }), fc.double({ min: 1e-4, max: 1e-2, noNaN: true })];
  const agrees = (lat, east, north) => {
    const [metres] = vectorOf(
      [
        [20, lat, 0, 0],
        [20 + east, lat + north, 0, 1],
      ],
      ['d', 0, 1],
    );
    return Math.abs(metres / 1000 / distanceKm({ lat, lon: 20 }, { lat: lat + north, lon: 20 + east }) - 1) < 0.008;
  };
  fc.assert(fc.property(lat, step, step, agrees), { seed: 1 });
});

it('never hands the network a value that is not finite', () => {
  const point = fc.tuple(
    fc.constantFrom(-180, 0, 180),
    fc.constantFrom(-90, 0, 90),
    fc.constantFrom(Number.NaN, 5),
    fc.constantFrom(0, 1, 1e12),
  );
  const ops = Object.keys(OPS).flatMap((name) => [
    [name, 0, 3],
    [`log_${name}`, 0, 3],
  ]);
  const finite = (points) =>
    normalize(Float64Array.from(vectorOf(points, ...ops)), ops.length, { normalize: false }).every(Number.isFinite);
  fc.assert(fc.property(fc.array(point, { minLength: 4, maxLength: 4 }), finite), { seed: 1 });
});

const DIGITS = Float64Array.from({ length: 10 }, (_, x) => x);
it.each([
  ['mean-mad', DIGITS, [4.5, 2.5]],
  ['mean-mad', [...DIGITS, ...DIGITS.map((x) => x * x), Number.NaN], [16.5, 17.25]],
  ['z-score', [2, 4, 4, 4, 5, 5, 7, 9], [5, 2]],
  ['median-mad', [1, 1, 2, 2, 4, 6, 9], [2, 1]],
  ['min-max', [3, -1, 7], [-1, 8]],
  ['z-score', [3, 3], [3, 1]],
])('fits %s: %#', (method, values, expected) => {
  expect(fitScale(Float64Array.from(values), method)).toEqual(expected);
});

it('clips only when it normalises, and rounds halves away from zero', () => {
  const scaling = { clip_rng: [-1, 1], ndigits: 0, norm_params: { offset: [0], scale: [1] } };
  expect([...normalize(Float64Array.of(-2.5, 0.5), 1, { ...scaling, normalize: false })]).toEqual([-3, 1]);
  expect([...normalize(Float64Array.of(-2.5, 0.4), 1, { ...scaling, normalize: 'mean-mad' })]).toEqual([-1, 0]);
});
