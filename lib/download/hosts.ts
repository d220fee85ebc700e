import type { Settings } from '../config/schema.ts';
import { InputError } from '../errors.ts';

/** An entry is a host, with or without its port; `*.` and a domain; or `s3://` and a bucket. */
export function checkHost(
  { protocol, hostname, host }: Pick<URL, 'protocol' | 'hostname' | 'host'>,
  settings: Settings,
): void {
  checkUnsealed(host, settings);
  const { downloads } = settings;
  const names = protocol === 's3:' ? [`s3://${host}`] : [host, hostname];
  const allows = (entry: string): boolean =>
    names.some((name) =>
      entry.startsWith('*.') ? protocol !== 's3:' && name.endsWith(entry.slice(1)) : name === entry,
    );
  if (downloads.allowedHosts && !downloads.allowedHosts.some((entry) => allows(entry.toLowerCase())))
    throw new InputError(`${names[0]} is not among downloads.allowedHosts in temporal.config.ts.`);
}

/** Fails under `serve`, where no request may lead to a path or an address. */
export function checkUnsealed(source: string, { isSealed }: Settings): void {
  if (isSealed)
    throw new InputError(
      `This prediction would read ${source}, and the server reads no path and no address. Send the data as rows, or use the predict command.`,
    );
}
