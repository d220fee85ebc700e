import { LostArtifact } from '../errors.ts';
import type { Handed } from '../runs/handed.ts';
import type { Artifacts } from '../store/artifacts.ts';
import { Documents } from '../store/documents.ts';
import { defineFormat } from '../store/format.ts';
import { refsIn } from '../store/ref.ts';
import type { Encoded } from '../store/tagged.ts';
import { unstow } from './large-values.ts';

export interface CacheEntry {
  /** A large one is stowed in an artifact. */
  output: Encoded;
  warnings?: string[];
  handed?: Handed;
  /** The run that computed it. */
  runId: string;
}

export const CACHE_ENTRY = defineFormat<CacheEntry>('step-cache-entry', 2, { 1: (plain) => plain });

export class StepCache {
  private readonly artifacts: Artifacts;
  private readonly entries: Documents<CacheEntry>;

  constructor(artifacts: Artifacts) {
    this.artifacts = artifacts;
    this.entries = new Documents(artifacts.store, CACHE_ENTRY);
  }

  /** An entry counts only while every artifact that it points to is still there. */
  async get(key: string): Promise<CacheEntry | undefined> {
    const entry = await this.entries.readIfWhole(pathOf(key));
    if (!entry || !(await this.artifacts.hasAll(refsIn([entry.output, entry.handed])))) return undefined;
    try {
      return { ...entry, output: await unstow(entry.output, this.artifacts) };
    } catch (error) {
      if (error instanceof LostArtifact) return undefined;
      throw error;
    }
  }

  set(key: string, entry: CacheEntry): Promise<void> {
    return this.entries.write(pathOf(key), entry, { expendable: true });
  }
}

function pathOf(key: string): string {
  return `cache/${key.slice(0, 2)}/${key}.json`;
}
