// `headrace/config`: the functions that a project's config registers.
export { type FunctionName, loadFunction } from '../lib/config/functions.ts';
