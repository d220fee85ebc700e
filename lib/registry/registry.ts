import { InputError } from '../errors.ts';
import type { Publication } from '../runs/result.ts';
import { digestValue } from '../store/digest.ts';
import { Documents } from '../store/documents.ts';
import { defineFormat } from '../store/format.ts';
import type { Store } from '../store/store.ts';
import { type Comparison, judge, objectionTo, type Provenance, type Scores, type Verdict } from './gate.ts';
import { Standings } from './standing.ts';

/** A trained model with its test scores, as `publish` takes it. */
export interface Candidate<Model = unknown> extends Scores, Provenance {
  /** Data as steps pass it, with a ref to every artifact that prediction needs. Its digest is the model's identity. */
  model: Model;
  /** Where `model` was refitted on the test rows too: the one that was tested, which later versions are compared with. */
  tested?: Model;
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
  /** A person has approved it. */
  approved?: boolean;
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
  readonly standings: Standings;
  private readonly store: Store;
  private readonly records: Documents<Version>;
  private readonly pointers: Documents<{ version: number }>;

  constructor(store: Store) {
    this.store = store;
    this.standings = new Standings(store);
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

  async currentNumber(name: string): Promise<number | undefined> {
    return (await this.pointers.read(pointerKey(name)))?.version;
  }

  async current(name: string): Promise<Version | undefined> {
    const version = await this.currentNumber(name);
    return version === undefined ? undefined : this.version(name, version);
  }

  /**
   * The current version; or, where its data reaches the day `until`, the accepted version with the latest data that
   * does not. A simulated version never stands in for a real one.
   */
  async asOf(name: string, until?: string): Promise<Version | undefined> {
    const current = await this.current(name);
    if (!current || isBefore(current, until)) return current;
    const endOf = ({ data }: Version): string => data?.to ?? '';
    const earlier = (await this.versions(name))
      .filter((own) => isBefore(own, until) && (current.simulated || !own.simulated))
      .sort((a, b) => Number(endOf(a) > endOf(b)) - Number(endOf(a) < endOf(b)));
    for (const version of earlier.reverse()) if ((await this.standings.of(version)) === 'accepted') return version;
    return undefined;
  }

  /** Makes a version current, whatever the gate said of it. Going back to an older one rolls the current one back. */
  async promote(name: string, version: number): Promise<void> {
    await this.standings.set({ name, version }, 'accepted');
    for (;;) {
      const pointer = await this.pointers.readTagged(pointerKey(name));
      if (!(await this.pointers.swap(pointerKey(name), { version }, pointer?.tag))) continue;
      if (pointer && pointer.value.version > version)
        await this.standings.set({ name, version: pointer.value.version }, 'rolled back');
      return;
    }
  }

  async remove(version: Version): Promise<void> {
    await this.store.delete(versionKey(version.name, version.version));
    await this.standings.remove(version);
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
    const incumbent = isLater ? await this.asOf(name, until) : current;
    if (incumbent && sameModel(incumbent, candidate)) {
      const same = { name, version: incumbent.version, promoted: !isLater };
      if (incumbent.runId !== request.runId) return { ...same, reason: 'it is the same model as before' };
      return { ...same, reason: incumbent.gate.reason, warning: isLater ? undefined : displacement(request) };
    }
    if (incumbent?.version !== rival?.version) return undefined;

    // A cutoff hides the current version's later data, but not that its data is real.
    const objection =
      (incumbent && objectionTo(candidate, incumbent)) ??
      (current && objectionTo({ simulated: candidate.simulated }, current));
    const gate = objection ? { passed: false, reason: objection } : judge(candidate, rival);
    const stored = await this.add(request, gate);
    const { version } = stored;
    const { passed, reason } = await this.decide(request, stored, gate);
    if (!passed) {
      const cure = `. To use it anyway, run: headrace promote ${name} ${version}`;
      return { name, version, promoted: false, refused: true, reason: reason + cure };
    }
    const promoted = !hold && !isLater;
    if (promoted && !(await this.pointers.swap(pointerKey(name), { version }, pointer?.tag))) return undefined;
    if (!hold) await this.standings.set(stored, 'accepted');
    return {
      name,
      version,
      promoted,
      reason: reason + (isLater ? '; a version with later data stays current' : ''),
      warning: promoted ? displacement(request) : undefined,
    };
  }

  /** Squares the gate's verdict with what is known of a version, which an earlier run or an earlier comparison may have written. */
  private async decide(
    { runId, until, hold, approved }: PublishRequest,
    stored: Version,
    gate: Verdict,
  ): Promise<Verdict> {
    const before = await this.standings.of(stored);
    if (!gate.passed) {
      // It passed against a version that another run displaced meanwhile.
      if (stored.runId === runId && before !== 'refused') await this.standings.set(stored, 'refused');
      return gate;
    }
    // A scheduled or backfilled run does not overrule a person by training the same model again.
    if (until && !hold && !approved && before !== 'accepted' && before !== 'refused')
      return {
        passed: false,
        reason: `it is the same model as before, which ${before === 'awaiting approval' ? 'is' : 'was'} ${before}`,
      };
    if (hold && before !== 'accepted') await this.standings.set(stored, 'awaiting approval');
    return gate;
  }

  private async add({ name, pipeline, runId, candidate }: PublishRequest, gate: Verdict): Promise<Version> {
    const known = await this.versions(name);
    const same = known.find((version) => sameModel(version, candidate));
    if (same) return same;
    for (let version = (known.at(-1)?.version ?? 0) + 1; ; version++) {
      const record = { ...candidate, name, version, pipeline, runId, createdAt: new Date().toISOString(), gate };
      if (await this.records.swap(versionKey(name, version), record, undefined)) return record;
      const winner = await this.version(name, version);
      if (winner && sameModel(winner, candidate)) return winner;
    }
  }
}

/** The warning for a candidate that has replaced its rival with no comparison. */
function displacement({ name, candidate, rival }: PublishRequest): string | undefined {
  if (!rival || !('incomparable' in rival.comparison)) return undefined;
  const cause = `Version ${rival.version} of ${name} was replaced without a comparison, as ${rival.comparison.incomparable}.`;
  const inherited =
    candidate.inheritedFrom === undefined ? '' : ` The scores are inherited from version ${candidate.inheritedFrom}.`;
  return `${cause}${inherited} To restore it, run: headrace promote ${name} ${rival.version}. To keep both current, give each a --name of its own.`;
}
