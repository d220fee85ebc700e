// A property-based client that knows nothing of the server but its OpenAPI document.
import Ajv from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { expect } from 'vitest';

const DATES = fc.date({ noInvalidDate: true, min: new Date('0001-01-01'), max: new Date('9999-12-31') });

/** Values that fit a schema. Where `isHostile`, any part of one may be any JSON instead. */
function valuesOf(schema, document, isHostile: boolean) {
  const inner = (part) => valuesOf(part, document, isHostile);
  if (schema.$ref) return inner(schema.$ref.split('/').reduce((at, key) => (key === '#' ? document : at[key]), null));
  const [min, max] = [schema.minimum, schema.maximum];
  const byType = {
    null: () => fc.constant(null),
    boolean: () => fc.boolean(),
    integer: () => fc.oneof(fc.integer({ min: min ?? -5, max: Math.min(max ?? 5, (min ?? 0) + 5) }), fc.maxSafeNat()),
    number: () => fc.double({ min, max, noNaN: true, noDefaultInfinity: true }),
    string: () =>
      schema.format?.startsWith('date')
        ? DATES.map((date) => date.toISOString().slice(0, schema.format === 'date' ? 10 : undefined))
        : fc.string({ unit: fc.oneof(fc.constantFrom(...'ab1./%:<"'), fc.string({ unit: 'binary', maxLength: 1 })) }),
    array: () =>
      schema.prefixItems
        ? fc.tuple(...schema.prefixItems.map(inner))
        : fc.array(inner(schema.items ?? {}), {
            minLength: schema.minItems,
            maxLength: Math.min(schema.maxItems ?? 6, schema.minItems ?? 6),
          }),
    object: () => {
      if (!schema.properties)
        return fc.dictionary(fc.string(), inner(schema.additionalProperties ?? {}), { maxKeys: 4 });
      // Few of the optional keys at a time, or one of them would nearly always be refused.
      const needed = schema.required ?? [];
      const optional = Object.keys(schema.properties).filter((key) => !needed.includes(key));
      return fc
        .subarray(optional, { maxLength: Math.min(2, optional.length) })
        .chain((keys) =>
          fc.record(Object.fromEntries([...needed, ...keys].map((key) => [key, inner(schema.properties[key])]))),
        );
    },
  };
  const choices = [
    ...(schema.anyOf ?? []).map(inner),
    ...(schema.enum ?? schema.examples ?? []).map((value) => fc.constant(value)),
    ...(schema.enum ? [] : [schema.type ?? []].flat().map((type) => byType[type]())),
  ];
  const anything = fc.jsonValue({ maxDepth: 2 });
  const fitting = choices.length > 0 ? fc.oneof(...choices) : anything;
  return isHostile ? fc.oneof({ arbitrary: fitting, weight: 8 }, anything) : fitting;
}

/**
 * Sends each operation `runs` requests that fit the document, and as many that nearly do. No answer may be a 5xx, and each
 * must fit its schema. Answers with how often each status came.
 */
export async function fuzz(url: string, { runs = 25, paths = /./, seed = 1 } = {}) {
  const document = await (await fetch(`${url}/openapi.json`)).json();
  const ajv = new Ajv({ strict: false, validateFormats: false });
  const statuses: Record<number, number> = {};
  for (const [path, operations] of Object.entries(document.paths).filter(([path]) => paths.test(path))) {
    for (const [method, { parameters, requestBody, responses }] of Object.entries(operations)) {
      const check = async ({ values, body }) => {
        const filled = path.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(String(values[name]).toWellFormed()));
        const response = await fetch(url + filled, { method: method.toUpperCase(), body: JSON.stringify(body) });
        const text = await response.text();
        statuses[response.status] = (statuses[response.status] ?? 0) + 1;
        expect(response.status, `${filled}: ${text}`).toBeLessThan(500);
        const { schema } = responses[response.ok ? 200 : '4XX'].content['application/json'] ?? {};
        // A name such as `..` leads to another route.
        if (!schema || (response.ok && new URL(url + filled).pathname !== filled)) return;
        const fits = ajv.validate({ ...schema, components: document.components }, JSON.parse(text));
        expect(fits, `${filled}: ${ajv.errorsText()} in ${text.slice(0, 300)}`).toBe(true);
      };
      const { schema, example } = requestBody?.content['application/json'] ?? {};
      for (const isHostile of [false, true]) {
        const values = parameters.map((own) => [own.name, valuesOf(own.schema, document, false)]);
        const requests = fc.record({
          values: fc.record(Object.fromEntries(values)),
          body: schema ? valuesOf(schema, document, isHostile) : fc.constant(undefined),
        });
        const examples = example && !isHostile ? [[{ values: { version: 1 }, body: example }]] : [];
        const numRuns = schema || parameters.length > 0 ? runs : 1;
        await fc.assert(fc.asyncProperty(requests, check), { numRuns, seed, examples, endOnFailure: true });
      }
    }
  }
  return statuses;
}
