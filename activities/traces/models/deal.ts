import { type Random, sum } from 'headrace/ml';

/**
 * Deals whole groups into parts of the given shares, and answers with each item's part. Larger groups go first, each
 * to the part that is furthest below its share of the group's classes. No part stays empty while groups suffice.
 */
export function dealGroups(items: { group: string; label: number }[], shares: number[], random: Random): number[] {
  const classes = items.reduce((most, { label }) => Math.max(most, label + 1), 0);
  const zeros = (): number[] => new Array<number>(classes).fill(0);
  const [groups, totals] = [new Map<string, number[]>(), zeros()];
  for (const { group, label } of items) {
    const counts = groups.get(group) ?? zeros();
    groups.set(group, counts);
    counts[label]++;
    totals[label]++;
  }
  const order = [...groups]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([group, counts]) => ({ group, counts, rank: sum(counts) + random() }))
    .sort((a, b) => b.rank - a.rank);

  const [held, partOf] = [shares.map(zeros), new Map<string, number>()];
  for (const [index, { group, counts }] of order.entries()) {
    const empty = [...shares.keys()].filter((part) => sum(held[part]) === 0);
    const open = empty.length >= order.length - index ? empty : [...shares.keys()];
    const fullness = (part: number): number =>
      sum(counts.map((own, label) => own && (own * (held[part][label] + own / 2)) / (totals[label] * shares[part])));
    const part = open.reduce((best, other) => (fullness(other) < fullness(best) ? other : best));
    for (const [label, own] of counts.entries()) held[part][label] += own;
    partOf.set(group, part);
  }
  return items.map(({ group }) => partOf.get(group) as number);
}
