// Requests to a forecaster. Its inputs are the parameters of its `predict` command, with rows in the place of files.

import { withScratch } from '../../context/scratch.ts';
import type { Forecaster } from '../../models/define.ts';
import { suggest } from '../../nearest.ts';
import { type Field, fieldsOf, findField } from '../../pipeline/fields.ts';
import { predictParams as kitParams } from '../../pipeline/param-types.ts';
import { parseParams } from '../../pipeline/parse-params.ts';
import { quote } from '../../wording.ts';
import { Refusal } from '../refusal.ts';
import type { JsonSchema } from '../runners/protocol.ts';
import { storeRows } from './inline-rows.ts';
import { isRecord } from './instances.ts';
import { exampleOf, jsonSchemaOf } from './json-schema.ts';
import type { Door, Opening } from './served.ts';

const CELL = { type: ['string', 'number', 'boolean', 'null'] };

export async function forecasterDoor(model: Forecaster<unknown, unknown, unknown>, opening: Opening): Promise<Door> {
  const { pipeline, store, settings } = opening;
  const fields = fieldsOf(pipeline.params.predict);
  const input = schemaOfInputs(fields, opening);
  const { example = exampleOf(input) } = (await model.describeInput?.(opening.stored, opening)) ?? {};
  const keys = Object.keys(input.properties as JsonSchema);
  const flags = new Map(fields.map(({ flag, key }) => [flag, `inputs.${key}`]));

  async function paramsOf(inputs: Record<string, unknown>): Promise<Record<string, unknown>> {
    const entries: [string, unknown][] = [];
    for (const [key, value] of Object.entries(inputs)) {
      const field = findField(fields, key);
      if (field && field.key in kitParams)
        throw new Refusal(400, `inputs.${field.key} cannot be given. The address names the model and its version.`);
      if (!field && !model.load)
        throw new Refusal(400, `inputs has an unknown field ${quote(key)}. ${suggest(key, keys)}`);
      if (field && value === null) continue;
      entries.push([field?.key ?? key, field?.files ? await storeRows(value, `inputs.${field.key}`, opening) : value]);
    }
    const params = Object.fromEntries(entries);
    // A forecaster with a `load` of its own may take other inputs than its command does.
    if (entries.every(([key]) => findField(fields, key))) await parseParams(pipeline, 'predict', params);
    return params;
  }

  return {
    signature: { takes: 'inputs', input, output: model.load ? {} : { type: 'object' }, example },
    async enter(given, predict) {
      if (!isRecord(given)) throw new Refusal(400, 'inputs must be an object of parameters. It may be empty.');
      return withScratch(settings.home, (folder) =>
        store.writingTo(folder, async () => predict(await paramsOf(given))),
      );
    },
    reword: (message) =>
      message
        .replace(/(?<![\w"-])--[a-z][a-z\d-]*/g, (flag) => flags.get(flag) ?? flag)
        .replace(/\b(inputs\.\w+)\.csv(?:, line (\d+))?/g, (_, name, line) =>
          line > 1 ? `${name}[${line - 2}]` : name,
        ),
  };
}

function schemaOfInputs(fields: Field[], { pipeline, mostRows }: Opening): JsonSchema {
  const { properties, required } = jsonSchemaOf(pipeline.params.predict);
  const rows = { type: 'array', maxItems: mostRows, items: { type: 'object', additionalProperties: CELL } };
  const own = fields
    .filter(({ key }) => !(key in kitParams))
    .map(({ key, files, description }) => [
      key,
      files ? { ...rows, description: `Rows of ${description}` } : (properties as JsonSchema)[key],
    ]);
  return { type: 'object', properties: Object.fromEntries(own), required, additionalProperties: false };
}
