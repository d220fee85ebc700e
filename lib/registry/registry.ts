import { InputError } from '../errors.ts';
import type { Publication } from '../runs/result.ts';
import { digestValue } from '../store/digest.ts';
import { Documents } from '../store/documents.ts';
import { defineFormat } from '../store/format.ts';
import type { Store } from '../store/store.ts';
import { type Comparison, judge, type Scores, type Verdict } from './gate.ts';

export interface Candidate<Model = unknown> extends Scores {
  /** JSON, with a ref to every artifact that prediction needs. Its digest is the model's identity. */
  model: Model;
  /** Where `model` was refitted on the test rows too: the one that was tested, which later versions are compared with. */
  tested?: Model;
  /** The span of the data behind it. */
  data?: { from: string; to: string };
  simulated: boolean;
}

export interface Version<Model = unknown> extends Candidate<Model> {
  name: string;
  version: number;
  pipeline: string;
  runId: string;
  createdAt: string;
  /** The gate's decision when the version was written. */
  gate: Verdict;
}

export interface PublishRequest {
  name: string;
  pipeline: string;
  runId: string;
  candidate: Candidate;
  /** The current version as the caller saw it. */
  rival?: { version: number; comparison: Comparison };
  /** The run's cutoff day. A version whose data reaches it is neither compared with nor displaced. */
  until?: string;
  /** Writes the version, and leaves `current` for a person to approve. */
  hold?: boolean;
}

export const VERSION = defineFormat<Version>('model-version', 1);
const POINTER = defineFormat<{ version: number }>('model-pointer', 1);

const versionKey = (name: string, version: number): string =>
  `models/${name}/versions/${String(version).padStart(6, '0')}.json`;
const pointerKey = (name: string): string => `models/${name}/current.json`;

export const sameModel = (a: Candidate, b: Candidate): boolean => digestValue(a.model) === digestValue(b.model);

const isBefore = ({ data }: Candidate, until?: string): boolean => !until || !data || data.to.slice(0, 10) < until;

/** Named lines of immutable versions, each with a `current` pointer. */
export class Registry {
  private readonly store: Store;
  private readonly records: Documents<Version>;
  private readonly pointers: Documents<{ version: number }>;

  constructor(store: Store) {
    this.store = store;
    this.records = new Documents(store, VERSION);
    this.pointers = new Documents(store, POINTER);
  }

  names(): Promise<string[]> {
    return this.store.folders('models/');
  }

  /** Oldest first. */
  versions(name: string): Promise<Version[]> {
    return this.records.readAll(`models/${name}/versions/`);
  }

  version(name: string, version: number): Promise<Version | undefined> {
    return this.records.read(versionKey(name, version));
  }

  async current(name: string): Promise<Version | undefined> {
    const pointer = await this.pointers.read(pointerKey(name));
    return pointer && this.version(name, pointer.version);
  }

  /** The current version; or, where its data reaches the day `until`, the latest that passed the gate and whose does not. */
  async asOf(name: string, until?: string): Promise<Version | undefined> {
    const current = await this.current(name);
    if (!current || isBefore(current, until)) return current;
    const earlier = (await this.versions(name)).filter((own) => own.gate.passed && isBefore(own, until));
    return earlier
      .sort((a, b) => Number((a.data?.to ?? '') > (b.data?.to ?? '')) - Number((a.data?.to ?? '') < (b.data?.to ?? '')))
      .at(-1);
  }

  /** Makes a version current, whatever the gate said of it. */
  async promote(name: string, version: number): Promise<void> {
    while (
      !(await this.pointers.swap(
        pointerKey(name),
        { version },
        (
          await this.pointers.readTagged(pointerKey(name))
        )?.tag,
      ))
    );
  }

  remove({ name, version }: Version): Promise<void> {
    return this.store.delete(versionKey(name, version));
  }

  /** The given version, or else the current one. Where there is none, it says what to do. */
  async find(name: string, pipeline: string, version?: number, until?: string): Promise<Version> {
    await this.checkOwner(name, pipeline);
    const found = await (version === undefined ? this.asOf(name, until) : this.version(name, version));
    if (found) return found;
    const latest = (await this.versions(name)).at(-1);
    if (!latest) throw new InputError(`There is no model named ${name} yet. Train one with: headrace run ${pipeline}`);
    if (version !== undefined)
      throw new InputError(`${name} has no version ${version}. Its latest is ${latest.version}.`);
    if (until && (await this.current(name))) throw new InputError(`No version of ${name} is from before ${until}.`);
    throw new InputError(
      `No version of ${name} ${latest.gate.passed ? 'has been approved' : `has passed the gate: ${latest.gate.reason}`}. To use it anyway, add --model ${latest.version}, or run: headrace promote ${name} ${latest.version}`,
    );
  }

  /** The pipeline whose models a name holds, if it holds any. */
  async owner(name: string): Promise<string | undefined> {
    return ((await this.current(name)) ?? (await this.versions(name)).at(0))?.pipeline;
  }

  /** Fails where the name belongs to another pipeline's models. */
  async checkOwner(name: string, pipeline: string): Promise<void> {
    const owner = (await this.owner(name)) ?? pipeline;
    if (owner !== pipeline) throw new InputError(`The name ${name} holds ${owner} models. Choose another with --name.`);
  }

  /**
   * Writes the version, then moves `current` if the gate allows. Answers undefined where `current` is no longer the
   * rival that the caller compared with, who should compare again. It is safe to repeat.
   */
  async publish(request: PublishRequest): Promise<Publication | undefined> {
    const { name, candidate, rival, until, hold } = request;
    const pointer = await this.pointers.readTagged(pointerKey(name));
    const current = pointer && (await this.version(name, pointer.value.version));
    const isLater = current !== undefined && !isBefore(current, until);
    const standing = isLater ? await this.asOf(name, until) : current;
    if (standing && sameModel(standing, candidate)) {
      const reason = standing.runId === request.runId ? standing.gate.reason : 'it is the same model as before';
      return { name, version: standing.version, promoted: !isLater, reason };
    }
    if (standing?.version !== rival?.version) return undefined;
    const gate = judge(candidate, rival);
    const version = await this.add(request, gate);
    const promoted = gate.passed && !hold && !isLater;
    if (promoted && !(await this.pointers.swap(pointerKey(name), { version }, pointer?.tag))) return undefined;
    return {
      name,
      version,
      promoted,
      reason: gate.reason + (gate.passed && isLater ? '; a version with later data stays current' : ''),
    };
  }

  private async add({ name, pipeline, runId, candidate }: PublishRequest, gate: Verdict): Promise<number> {
    const known = await this.versions(name);
    const same = known.find((version) => sameModel(version, candidate));
    if (same) return same.version;
    for (let version = (known.at(-1)?.version ?? 0) + 1; ; version++) {
      const record = { ...candidate, name, version, pipeline, runId, createdAt: new Date().toISOString(), gate };
      if (await this.records.swap(versionKey(name, version), record, undefined)) return version;
      const winner = await this.version(name, version);
      if (winner && sameModel(winner, candidate)) return version;
    }
  }
}
