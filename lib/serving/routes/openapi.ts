import { readFileSync } from 'node:fs';
import { count } from '../../wording.ts';
import type { Limits } from '../limits.ts';
import type { JsonSchema, Signature } from '../runners/protocol.ts';
import type { App, Parts } from '../service.ts';

const MANIFEST = new URL('../../../../package.json', import.meta.url);

const [TEXT, WHOLE] = [{ type: 'string' }, { type: 'integer' }];
const listOf = (items: JsonSchema): JsonSchema => ({ type: 'array', items });
const objectOf = (properties: Record<string, JsonSchema>, optional: string[] = []): JsonSchema => ({
  type: 'object',
  properties,
  required: Object.keys(properties).filter((key) => !optional.includes(key)),
});
const refTo = (name: string): JsonSchema => ({ $ref: `#/components/schemas/${name}` });
const inPath = (name: string, schema: JsonSchema): object => ({ name, in: 'path', required: true, schema });
const content = (schema: JsonSchema, type = 'application/json'): object => ({ content: { [type]: { schema } } });

const USED = objectOf({ name: TEXT, version: WHOLE });
const VERSION = inPath('version', { ...WHOLE, minimum: 1 });
const STATUS = objectOf(
  {
    name: TEXT,
    ready: { type: 'boolean' },
    version: WHOLE,
    model_version_status: listOf(
      objectOf({
        version: TEXT,
        state: { enum: ['AVAILABLE', 'LOADING', 'END', 'START'] },
        status: objectOf({ error_code: TEXT, error_message: TEXT }),
        current: { type: 'boolean' },
      }),
    ),
  },
  ['version'],
);
const FORECAST = objectOf({
  name: TEXT,
  date: { ...TEXT, format: 'date' },
  model: USED,
  dataAgeDays: WHOLE,
  warnings: listOf(TEXT),
  outputs: listOf({ type: 'object' }),
});

/** The document has a pair of routes for each model, with the schemas of the version that answers. */
export function addOpenApi(app: App, { lines, limits, needsToken }: Parts): void {
  app.get('/openapi.json', async (context) => {
    await lines.loadAll();
    const models = lines.all
      .flatMap(({ name, current }) => (current ? [{ name, signature: current.signature }] : []))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
    return context.json({
      openapi: '3.1.0',
      info: {
        title: 'Headrace',
        version: JSON.parse(readFileSync(MANIFEST, 'utf8')).version,
        description: `A body may have ${count(limits.bodyBytes)} bytes and ${count(limits.rows)} rows, and a prediction may take ${limits.seconds} s. The server takes ${count(limits.requests)} at once.`,
      },
      paths: Object.assign({}, ...models.map(({ name, signature }) => pathsOf(name, signature, limits)), FIXED_PATHS),
      components: {
        schemas: Object.assign(
          { Error: objectOf({ error: TEXT }) },
          ...models.map(({ name, signature }) => schemasOf(name, signature)),
        ),
        securitySchemes: needsToken ? { token: { type: 'http', scheme: 'bearer' } } : undefined,
      },
      security: needsToken ? [{ token: [] }] : [],
    });
  });
}

function operation(operationId: string, summary: string, answer: object, ...parameters: object[]): object {
  const responses = {
    200: { description: summary, ...answer },
    '4XX': { description: 'A refusal, with its cause', ...content(refTo('Error')) },
    '5XX': { description: 'The model or the store has failed', ...content(refTo('Error')) },
  };
  return { operationId, summary, parameters, responses };
}

const get = (...given: Parameters<typeof operation>): object => ({ get: operation(...given) });
const NAMED = inPath('name', TEXT);

const FIXED_PATHS = {
  '/v1/models': get('listModels', "The models' names", content(objectOf({ models: listOf(TEXT) }))),
  '/v1/models/{name}': get('getModel', "A model's versions and their states", content(STATUS), NAMED),
  '/v1/models/{name}/versions/{version}': get('getVersion', "One version's state", content(STATUS), NAMED, VERSION),
  '/v1/forecasts': get('listForecasts', "The daily forecasts' names", content(objectOf({ forecasts: listOf(TEXT) }))),
  '/v1/forecasts/{name}': get('getForecast', 'The latest daily forecast', content(FORECAST), NAMED),
  '/v1/forecasts/{name}.csv': get(
    'getForecastCsv',
    'The latest daily forecast, as CSV',
    content(TEXT, 'text/csv'),
    NAMED,
  ),
  '/healthz': get(
    'getHealth',
    'The state of the store and of each model',
    content(objectOf({ status: { enum: ['ok', 'degraded', 'starting', 'stopping'] } })),
  ),
  '/metrics': get('getMetrics', 'Metrics for Prometheus', content(TEXT, 'text/plain')),
};

function pathsOf(name: string, { takes, example }: Signature, { rows }: Limits): object {
  const [input, output] = [refTo(`${name}.input`), refTo(`${name}.output`)];
  const isForecaster = takes === 'inputs';
  const schema = objectOf({ [takes]: isForecaster ? input : { ...listOf(input), maxItems: rows } });
  const answers = { [isForecaster ? 'outputs' : 'predictions']: listOf(output), model: USED, warnings: listOf(TEXT) };
  const post = (operationId: string, summary: string, ...parameters: object[]): object => ({
    post: {
      ...operation(operationId, summary, content(objectOf(answers, ['warnings'])), ...parameters),
      description: isForecaster ? 'A parameter that asks for a download is refused. Send the rows instead.' : undefined,
      requestBody: { required: true, content: { 'application/json': { schema, example: bodyOf({ takes, example }) } } },
    },
  });
  return {
    [`/v1/models/${name}:predict`]: post(`predict.${name}`, `The predictions of the current version of ${name}`),
    [`/v1/models/${name}/versions/{version}:predict`]: post(
      `predictWithVersion.${name}`,
      `The predictions of a given version of ${name}`,
      VERSION,
    ),
  };
}

/** A schema's references to its own parts must now count from the document's root. */
function schemasOf(name: string, { input, output }: Signature): object {
  const moved = JSON.parse(JSON.stringify(input), (key, value: unknown) =>
    key === '$ref' && typeof value === 'string' ? value.replace(/^#/, `#/components/schemas/${name}.input`) : value,
  );
  return { [`${name}.input`]: moved, [`${name}.output`]: output };
}

/** A request's body that the version answers. */
export function bodyOf({ takes, example }: Pick<Signature, 'takes' | 'example'>): object {
  return { [takes]: takes === 'instances' ? [example] : example };
}
