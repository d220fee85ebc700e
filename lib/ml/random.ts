/** A generator of random numbers, uniform from 0 up to but not including 1. */
export type Random = () => number;

/**
 * A generator that gives the same numbers for the same seed, on any machine. Further keys give independent streams.
 *
 *     const random = createRandom(params.seed, 'fold', 3);
 */
export function createRandom(seed: number, ...keys: (number | string)[]): Random {
  // A Weyl sequence through a 32-bit mixer.
  let state = mix(seed);
  for (const character of keys.join('\0')) state = mix(state + (character.codePointAt(0) as number) + 1);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    return mix(state) / 2 ** 32;
  };
}

function mix(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

/** A draw from the standard normal distribution. */
export function normal(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

/** A draw from the Poisson distribution. From a mean of 50 on, it uses the normal approximation. */
export function poisson(random: Random, mean: number): number {
  if (mean >= 50) return Math.max(0, Math.round(mean + Math.sqrt(mean) * normal(random)));
  const floor = Math.exp(-mean);
  let arrivals = 0;
  for (let product = random(); product > floor; product *= random()) arrivals++;
  return arrivals;
}

/** Moves a random choice of `count` items, in random order, to the front. */
export function shuffleFront(items: { length: number; [index: number]: number }, count: number, random: Random): void {
  for (let index = 0; index < count; index++) {
    const other = index + Math.floor(random() * (items.length - index));
    const item = items[index];
    items[index] = items[other];
    items[other] = item;
  }
}
