import type { Settings } from '../config/schema.ts';
import { InputError } from '../errors.ts';
import { checkUnsealed } from './hosts.ts';

/** A file of a public service, whose base URL the settings may replace. */
export interface ServiceFile {
  service: string;
  baseUrl: string;
  path: string;
  /** What it means when the service has no such file. */
  whenAbsent?: string;
  /** Whether such a file is simply left out. */
  optional?: boolean;
  /** What to call it. Default: the last part of its path. */
  name?: string;
}

/** The URL of a service's file, at the configured mirror if there is one. Offline, it fails without a mirror. */
export function serviceUrl({ service, baseUrl, path }: ServiceFile, settings: Settings): string {
  checkUnsealed(`the service ${service}`, settings);
  const configured = settings.downloads.baseUrls[service];
  if (settings.offline && !configured) {
    const variable = `HEADRACE_${service.toUpperCase()}_URL`;
    throw new InputError(
      `HEADRACE_OFFLINE is set, so ${path.split('?')[0]} is not downloaded. Unset it, or set ${variable} to a mirror.`,
    );
  }
  return `${(configured ?? baseUrl).replace(/\/+$/, '')}/${path}`;
}

/** A URL that the user gave, or a file of a public service. */
export type Downloadable = string | ServiceFile;
