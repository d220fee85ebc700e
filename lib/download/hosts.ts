import type { Settings } from '../config/schema.ts';
import { InputError } from '../errors.ts';

/** An entry is a host, with or without its port; `*.` and a domain; or `s3://` and a bucket. */
export function checkHost(
  { protocol, hostname, host }: Pick<URL, 'protocol' | 'hostname' | 'host'>,
  { downloads }: Settings,
): void {
  const names = protocol === 's3:' ? [`s3://${host}`] : [host, hostname];
  const allows = (entry: string): boolean =>
    names.some((name) =>
      entry.startsWith('*.') ? protocol !== 's3:' && name.endsWith(entry.slice(1)) : name === entry,
    );
  if (downloads.allowedHosts && !downloads.allowedHosts.some((entry) => allows(entry.toLowerCase())))
    throw new InputError(`${names[0]} is not among downloads.allowedHosts in temporal.config.ts.`);
}
