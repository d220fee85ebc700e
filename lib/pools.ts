/** Where a step runs: `io` for waiting on networks and disks, `cpu` for computing, `gpu` for TensorFlow. */
export type Pool = 'io' | 'cpu' | 'gpu';

export const POOLS: readonly Pool[] = ['io', 'cpu', 'gpu'];
