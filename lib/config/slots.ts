import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';

const BYTES_A_SLOT = 1e9;

/** One a core, as far as there is memory for it. In a container, its own limits count. */
export function usualSlots(cores = Math.min(availableParallelism(), allowedCores()), bytes = memoryBytes()): number {
  return Math.max(1, Math.floor(Math.min(cores, bytes / BYTES_A_SLOT)));
}

/** The machine's memory, or its container's. */
export function memoryBytes(): number {
  return Math.min(totalmem(), process.constrainedMemory() || totalmem());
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
