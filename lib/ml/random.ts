/** Uniform on [0, 1). */
export type Random = () => number;

/** A seeded generator: a Weyl sequence through a 32-bit mixer. Further keys give independent streams of one seed. */
export function createRandom(seed: number, ...keys: (number | string)[]): Random {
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

export function normal(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

/** Exact below a mean of 50, and by the normal approximation above. */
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
