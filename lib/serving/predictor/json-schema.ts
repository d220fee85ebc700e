import { z } from '../../zod.bundled.ts';
import type { JsonSchema } from '../runners/protocol.ts';

/** What flags and schedules keep in a schema's metadata. */
const OWN_METADATA = ['files', 'value', 'scheduledAs'];

const FORMATS: Record<string, string> = {
  date: '2025-01-31',
  'date-time': '2025-01-31T12:00:00Z',
  time: '12:00:00',
  email: 'name@example.com',
  uri: 'https://example.com/',
  uuid: '00000000-0000-4000-8000-000000000000',
};

/** What a schema accepts. A part that JSON Schema cannot state allows anything. */
export function jsonSchemaOf(schema: z.ZodType): JsonSchema {
  const { $schema: _dialect, ...converted } = z.toJSONSchema(schema, {
    io: 'input',
    unrepresentable: 'any',
    override({ jsonSchema }) {
      for (const key of OWN_METADATA) delete jsonSchema[key];
      // The format says the same, and clients' generators understand it.
      if (jsonSchema.format && jsonSchema.format in FORMATS) delete jsonSchema.pattern;
    },
  });
  return converted;
}

/** A small value that fits a schema, as far as its types, bounds and own examples go. */
export function exampleOf(schema: JsonSchema | undefined): unknown {
  const shape = (schema ?? {}) as z.core.JSONSchema.JSONSchema;
  const stated = shape.examples?.[0] ?? shape.default ?? shape.const ?? shape.enum?.[0];
  if (stated !== undefined) return stated;
  const [choice] = shape.anyOf ?? shape.oneOf ?? shape.allOf ?? [];
  if (choice) return exampleOf(choice);
  switch ([shape.type].flat()[0]) {
    case 'object':
      return Object.fromEntries(
        (shape.required ?? []).map((key) => [key, exampleOf(shape.properties?.[key] as JsonSchema)]),
      );
    case 'array':
      return (
        shape.prefixItems?.map((item) => exampleOf(item as JsonSchema)) ??
        Array.from({ length: Math.min(shape.minItems || 1, shape.maxItems ?? Number.POSITIVE_INFINITY) }, () =>
          exampleOf(shape.items as JsonSchema),
        )
      );
    case 'string':
      return FORMATS[shape.format ?? ''] ?? 'text'.padEnd(shape.minLength ?? 0, 't').slice(0, shape.maxLength);
    case 'number':
    case 'integer':
      return numberWithin(shape);
    case 'boolean':
      return false;
    default:
      return null;
  }
}

function numberWithin({ type, ...bounds }: z.core.JSONSchema.JSONSchema): number {
  const low = Number(bounds.minimum ?? bounds.exclusiveMinimum ?? Number.NEGATIVE_INFINITY);
  const high = Number(bounds.maximum ?? bounds.exclusiveMaximum ?? Number.POSITIVE_INFINITY);
  const inside = [1, low + 1, high - 1].find((value) => low < value && value < high);
  return inside ?? (type === 'integer' ? (bounds.minimum ?? high) : (low + high) / 2);
}
