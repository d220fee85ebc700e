import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';

const BYTES_A_SLOT = 1e9;

/** One a core, as far as there is memory for it. In a container, its own limits count. */
export function usualSlots(
  cores = Math.min(availableParallelism(), allowedCores()),
  bytes = Math.min(totalmem(), process.constrainedMemory() || totalmem()),
): number {
  return Math.max(1, Math.floor(Math.min(cores, bytes / BYTES_A_SLOT)));
}

/** Node 20 does not look at the control group's quota. */
function allowedCores(): number {
  try {
    const [quota, period] = readFileSync('/sys/fs/cgroup/cpu.max', 'utf8').split(' ').map(Number);
    return Math.ceil(quota / period) || Number.POSITIVE_INFINITY;
  } catch {
    return Number.POSITIVE_INFINITY;
  }
}
