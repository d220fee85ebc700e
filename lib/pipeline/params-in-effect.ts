import { withoutSecrets } from '../download/secrets.ts';
import type { Param } from '../report/run-facts.ts';
import type { RunRecord } from '../runs/log.ts';
import { describeParam, paramsIn } from '../runs/params.ts';
import { decode, encode } from '../store/tagged.ts';
import { type Field, fieldsOf, flagOf } from './fields.ts';
import { parseParams } from './parse-params.ts';
import type { Pipeline } from './pipeline.ts';

/**
 * A run's parameters, for its report. A run that the Temporal UI started has recorded only those that were typed, so
 * the defaults are applied again. Where that fails, as it may for an address that has lost its secret, the record stands.
 */
export async function paramsInEffect(
  { kind, input }: Pick<RunRecord, 'kind' | 'input'>,
  pipeline: Pipeline | undefined,
): Promise<Param[]> {
  const parsed = pipeline && (await parseParams(pipeline, kind, decode(input)).catch(() => undefined));
  const fields = pipeline && parsed ? fieldsOf(pipeline.params[kind]) : [];
  const params = paramsIn(withoutSecrets(parsed ? encode(parsed, { root: 'params' }) : input));
  const set = [...params].map(([key, value]): Param => {
    const field = fields.find((field) => field.key === key);
    const fallback = field?.default ?? (field?.type === 'boolean' ? false : undefined);
    const isDefault = fallback !== undefined && describeParam(fallback) === describeParam(value);
    return { flag: flagOf(key), value, isDefault };
  });
  return [...set, ...fields.filter(({ key }) => !params.has(key)).flatMap(statedDefault)];
}

/** A default that the steps apply is known from the flag's help. That of files, a sample, may not be in effect. */
function statedDefault({ flag, files, description }: Field): Param[] {
  const value = /\(default: ([^()]+)\)/.exec(description)?.[1];
  return value && !files ? [{ flag, value, isDefault: true }] : [];
}
