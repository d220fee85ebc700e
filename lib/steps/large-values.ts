import type { Artifacts } from '../store/artifacts.ts';
import { defineFormat } from '../store/format.ts';
import { type Ref, refsIn } from '../store/ref.ts';
import { type Encoded, TAG } from '../store/tagged.ts';

/** A step's input or output that is too large to stand in its records. `refs` are those inside it, for `gc`. */
interface Stowed {
  [TAG]: 'stored';
  value: Ref<string>;
  refs: Ref[];
}

const MOST_CHARACTERS = 64_000;
const VALUE = defineFormat<string>('step-value', 1);

const isStowed = (value: unknown): value is Stowed => (value as Stowed | null)?.[TAG] === 'stored';

/** The value itself where it is small, or else a pointer to an artifact that holds it. */
export async function stow(value: Encoded, artifacts: Artifacts): Promise<Encoded> {
  const text = JSON.stringify(value) ?? '';
  if (text.length <= MOST_CHARACTERS) return value;
  return { [TAG]: 'stored', value: await artifacts.save(VALUE, text), refs: refsIn(value) } satisfies Stowed;
}

export async function unstow(value: Encoded, artifacts: Artifacts): Promise<Encoded> {
  return isStowed(value) ? JSON.parse(await artifacts.load(VALUE, value.value)) : value;
}

/** The refs that the step itself took or gave. */
export function refsOfValue(value: Encoded): Ref[] {
  return isStowed(value) ? value.refs : refsIn(value);
}
