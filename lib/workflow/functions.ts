import type { FunctionName } from '../config/functions.ts';
import { bookkeeping } from './bookkeeping.ts';

/** What to add to the input of a step that calls users' functions, so that it runs again when they change. */
export async function fingerprintFunctions(wanted: FunctionName[]): Promise<string | undefined> {
  return wanted.length > 0 ? bookkeeping().fingerprintFunctions(wanted) : undefined;
}
