// Requests to the models that answer for each instance: a row, or an item of the model's own kind.
import { PermanentError } from '../../errors.ts';
import type { ItemModel } from '../../models/define.ts';
import { asRowModelVersion, shown } from '../../models/definition.ts';
import type { Prediction } from '../../models/measures.ts';
import { SPECIMEN } from '../../models/row-model.ts';
import { type DatasetColumn, matchNames } from '../../read/dataset.ts';
import { count, quote, quoteAll } from '../../wording.ts';
import { Refusal } from '../refusal.ts';
import type { JsonSchema } from '../runners/protocol.ts';
import { exampleOf, jsonSchemaOf } from './json-schema.ts';
import type { Door, Opening } from './served.ts';

const MOST_EXAMPLES = 20;

export async function rowDoor({ stored, artifacts, mostRows }: Opening): Promise<Door> {
  const { inputs, specimen } = asRowModelVersion(stored);
  const { rows, answers, categories } = await artifacts.load(SPECIMEN, specimen);
  const names = inputs.map(({ name }) => name);
  const properties = inputs.map((column) => [column.name, schemaOfColumn(column, categories.get(column.name))]);
  const example = rows.find((row) => names.every((name) => row[name] !== null)) ?? rows[0];
  return {
    signature: {
      takes: 'instances',
      input: { type: 'object', properties: Object.fromEntries(properties), required: names },
      output: schemaOfAnswer(answers[0]),
      example: Object.fromEntries(names.map((name) => [name, example?.[name] ?? null])),
    },
    enter(given, predict) {
      const instances = listOf(given, 'instances', mostRows);
      for (let index = 0; index < instances.length; index++) checkFields(instances[index], index, names);
      return predict(instances);
    },
    reword: (message) => message.replace(/^rows\[/, 'instances[').replace(/, or give --date-order [^.]*/, ''),
  };
}

export async function itemDoor(model: ItemModel<unknown, unknown, unknown>, opening: Opening): Promise<Door> {
  const { schema = model.input, example } = (await model.describeInput?.(opening.stored, opening)) ?? {};
  const input = jsonSchemaOf(schema);
  return {
    signature: { takes: 'instances', input, output: {}, example: example ?? exampleOf(input) },
    async enter(given, predict) {
      const instances = listOf(given, 'instances', opening.mostRows);
      for (const [index, instance] of instances.entries()) {
        const [issue] = schema.safeParse(instance).error?.issues ?? [];
        if (issue) throw new Refusal(400, `instances${pathOf([index, ...issue.path])}: ${issue.message}.`);
      }
      const answers = instances.length === 0 ? [] : await predict(instances);
      if (answers?.length !== instances.length)
        throw new PermanentError(`it must give an array with an answer for each of its ${instances.length} items.`);
      const faulty = answers.findIndex((answer) => !isFiniteThroughout(answer));
      if (faulty < 0) return answers;
      throw new Refusal(
        422,
        `instances[${faulty}]: the model's answer has a number that is not finite: ${shown(answers[faulty])}.`,
      );
    },
    reword: (message) => message,
  };
}

export function listOf(given: unknown, name: string, mostRows: number): unknown[] {
  if (!Array.isArray(given)) throw new Refusal(400, `${name} must be an array.`);
  if (given.length <= mostRows) return given;
  throw new Refusal(413, `${name} has ${count(given.length)} rows, and the limit is ${count(mostRows)}.`);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** JSON would turn NaN and the infinities into null. */
function isFiniteThroughout(value: unknown): boolean {
  if (typeof value === 'number') return Number.isFinite(value);
  if (typeof value !== 'object' || value === null) return true;
  return (value instanceof Map || value instanceof Set ? [...value] : Object.values(value)).every(isFiniteThroughout);
}

/** A misspelt field would otherwise pass for a missing value. */
function checkFields(row: unknown, index: number, names: string[]): void {
  if (!isRecord(row))
    throw new Refusal(400, `instances[${index}] must be an object with a field for each column: ${quoteAll(names)}.`);
  if (names.every((name) => Object.hasOwn(row, name))) return;
  const positions = matchNames(names, Object.keys(row));
  const lacking = names.filter((_, at) => positions[at] < 0);
  if (lacking.length > 0)
    throw new Refusal(
      400,
      `instances[${index}] has no field ${quoteAll(lacking)}. Give null where a value is unknown.`,
    );
}

function pathOf(path: PropertyKey[]): string {
  return path
    .map((key) =>
      typeof key === 'number' ? `[${key}]` : /^\w+$/.test(String(key)) ? `.${String(key)}` : `[${quote(String(key))}]`,
    )
    .join('');
}

function schemaOfColumn({ kind, truths }: DatasetColumn, categories?: Set<string>): JsonSchema {
  if (kind === 'number') return { type: ['number', 'null'] };
  if (kind === 'date')
    return { anyOf: [{ type: 'string', format: 'date' }, { type: 'string', format: 'date-time' }, { type: 'null' }] };
  const examples = categories && [...categories].slice(0, MOST_EXAMPLES);
  return { type: ['string', ...(truths ? ['boolean'] : []), 'null'], examples };
}

function schemaOfAnswer(answer: Prediction | undefined): JsonSchema {
  const predicted = { type: answer ? typeof answer.predicted : ['number', 'string'] };
  const classes = Object.keys(answer?.probabilities ?? {}).map((name) => [name, { type: 'number' }]);
  const probabilities = classes.length > 0 ? { type: 'object', properties: Object.fromEntries(classes) } : undefined;
  return { type: 'object', properties: { predicted, probabilities }, required: ['predicted'] };
}
