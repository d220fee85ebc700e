// A request's body: the key that holds its content, and what stands beside that.
import { messageOf } from '../../errors.ts';
import { quote, quoteAll } from '../../wording.ts';
import { Refusal } from '../refusal.ts';
import type { JsonSchema, Signature } from '../runners/protocol.ts';
import { isRecord } from './instances.ts';

/** Clients of TensorFlow Serving and KServe send these, and expect no other prediction for them. */
const PROTOCOL_KEYS = ['signature_name', 'id'];

/** The instances or the inputs. It refuses a setting that stands beside them, and warns of any other field there. */
export function contentOf(body: string, signature: Signature, warn: (text: string) => void): unknown {
  const { takes } = signature;
  let parsed: Record<string, unknown> | null;
  try {
    parsed = JSON.parse(body);
  } catch (error) {
    throw new Refusal(400, `The body is not JSON: ${messageOf(error)}`);
  }
  const [shape, other] = takes === 'instances' ? ['[…]', 'inputs'] : ['{…}', 'instances'];
  if (parsed?.[takes] === undefined || parsed[other] !== undefined)
    throw new Refusal(400, `This model takes a body of the form {"${takes}": ${shape}}.`);

  const strays = strayFields(parsed, takes);
  for (const { key, path } of strays) {
    const place = placeOfSetting(key, signature);
    if (place) throw new Refusal(400, `${quote(path)} has no effect there. Give it inside ${place}.`);
  }
  if (strays.length > 0) warn(`These fields of the body were ignored: ${quoteAll(strays.map(({ path }) => path))}.`);
  return parsed[takes];
}

/** Some clients put their settings under `parameters`, so its fields count one by one. A null asks for nothing. */
function strayFields(body: Record<string, unknown>, takes: string): { key: string; path: string }[] {
  const given = (fields: Record<string, unknown>): string[] =>
    Object.keys(fields).filter((key) => fields[key] !== null);
  return given(body).flatMap((key) => {
    if (key === takes || PROTOCOL_KEYS.includes(key)) return [];
    const value = body[key];
    if (key !== 'parameters' || !isRecord(value)) return [{ key, path: key }];
    return given(value).map((own) => ({ key: own, path: `parameters.${own}` }));
  });
}

/** Where a key belongs, if it names a field that the model's input may leave out. */
function placeOfSetting(key: string, { takes, input }: Signature): string | undefined {
  for (const form of [input, ...((input.anyOf ?? input.oneOf ?? []) as JsonSchema[])]) {
    const { properties = {}, required = [] } = form as { properties?: JsonSchema; required?: string[] };
    if (!Object.hasOwn(properties, key) || required.includes(key)) continue;
    if (takes === 'inputs') return 'inputs';
    return `each instance: {${[...required, key].map((name) => `${quote(name)}: …`).join(', ')}}`;
  }
  return undefined;
}
