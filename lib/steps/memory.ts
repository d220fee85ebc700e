import { PermanentError } from '../errors.ts';
import { count } from '../wording.ts';

/** What a step that states no need is taken to use. */
const USUAL_MB = 1000;

interface Claim {
  megabytes?: number;
}

/** Keeps steps that state their memory need from running beside others, past what the machine has. */
export class MemoryBudget {
  private readonly totalMb: number;
  private readonly running = new Set<Claim>();
  private readonly waiting = new Map<Claim, () => void>();

  constructor(totalMb: number) {
    this.totalMb = totalMb;
  }

  /** Steps start in the order that they came, so small ones cannot keep a large one waiting for ever. */
  async within<T>(megabytes: number | undefined, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    if (megabytes !== undefined && megabytes > this.totalMb)
      throw new PermanentError(
        `It needs ${count(megabytes)} MB of memory, and this worker has ${count(this.totalMb)} MB. Lower its memoryMb, or run its pool on a larger machine.`,
      );
    signal.throwIfAborted();
    const claim = { megabytes };
    let giveUp = (): void => {};
    try {
      await new Promise<void>((admit, reject) => {
        giveUp = () => reject(signal.reason);
        signal.addEventListener('abort', giveUp);
        this.waiting.set(claim, admit);
        this.admitWaiting();
      });
      return await work();
    } finally {
      signal.removeEventListener('abort', giveUp);
      this.waiting.delete(claim);
      this.running.delete(claim);
      this.admitWaiting();
    }
  }

  private admitWaiting(): void {
    for (const [claim, admit] of this.waiting) {
      if (!this.fits([...this.running, claim])) return;
      this.waiting.delete(claim);
      this.running.add(claim);
      admit();
    }
  }

  /** Where no step states a need, the pools' slots are the only limit. */
  private fits(claims: Claim[]): boolean {
    if (claims.every(({ megabytes }) => megabytes === undefined)) return true;
    return claims.reduce((sum, { megabytes = USUAL_MB }) => sum + megabytes, 0) <= this.totalMb;
  }
}
