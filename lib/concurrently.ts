/** Maps items in their order, with at most `most` calls under way. After one has failed, it starts no more. */
export async function mapConcurrently<T, Result>(
  items: T[],
  most: number,
  map: (item: T) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  const faults: unknown[] = [];
  let next = 0;
  const lane = async (): Promise<void> => {
    while (next < items.length && faults.length === 0) {
      const index = next++;
      results[index] = await map(items[index]);
    }
  };
  const lanes = Array.from({ length: Math.min(most, items.length) }, () =>
    lane().catch((error: unknown) => faults.push(error)),
  );
  await Promise.all(lanes);
  if (faults.length > 0) throw faults[0];
  return results;
}
