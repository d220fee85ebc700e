import type { FunctionName } from '../config/functions.ts';
import { bookkeeping } from './bookkeeping.ts';

/** Checks that users' functions exist, before any step needs them. The digest of their code goes into the lineage. */
export async function fingerprintFunctions(wanted: FunctionName[]): Promise<string | undefined> {
  return wanted.length > 0 ? bookkeeping().fingerprintFunctions(wanted) : undefined;
}
