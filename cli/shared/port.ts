import { InputError } from '../../lib/errors.ts';

export function portOf(flag: string, text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) < 65_536) return Number(text);
  throw new InputError(`${flag} ${text}: expected a port number.`);
}
