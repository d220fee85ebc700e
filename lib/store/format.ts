import { PermanentError } from '../errors.ts';

/** A stored format. Its name and version are written into everything stored in it. */
export interface Format<T> {
  name: string;
  version: number;
  /** `migrations[v]` turns a value of version v into one of version v + 1. */
  migrations: Record<number, (older: never) => unknown>;
  readonly holds?: T;
}

export interface Stamped {
  format: string;
  formatVersion: number;
  value: unknown;
}

/**
 * Names a kind of stored value, for `artifacts.save` and `artifacts.load`. When its shape changes, raise `version` and add a
 * migration from the one before.
 *
 * ```ts
 * const WEIGHTS = defineFormat<{ weights: number[] }>('weights', 2, { 1: (weights: number[]) => ({ weights }) });
 * ```
 */
export function defineFormat<T>(name: string, version: number, migrations: Format<T>['migrations'] = {}): Format<T> {
  return { name, version, migrations };
}

export function stamp<T>(format: Format<T>, value: T): Stamped {
  return { format: format.name, formatVersion: format.version, value };
}

export function unstamp<T>(format: Format<T>, stored: Stamped): T {
  if (stored.format !== format.name) throw new PermanentError(`Expected a ${format.name}, found a ${stored.format}.`);
  const found = `This ${format.name} has format version ${stored.formatVersion}`;
  if (stored.formatVersion > format.version)
    throw new PermanentError(`${found}, from a later release. Upgrade to open it.`);
  let value = stored.value;
  for (let version = stored.formatVersion; version < format.version; version++) {
    const migrate = format.migrations[version];
    if (!migrate) throw new PermanentError(`${found}, and there is no migration from version ${version}.`);
    value = migrate(value as never);
  }
  return value as T;
}
