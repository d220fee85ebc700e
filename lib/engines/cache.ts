import { homedir } from 'node:os';
import { join } from 'node:path';

/** The user's cache folder, where engines are installed for all homes. */
export function cacheFolder(): string {
  const { HEADRACE_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const usual = process.platform === 'darwin' ? join(homedir(), 'Library', 'Caches') : join(homedir(), '.cache');
  return HEADRACE_CACHE || join(XDG_CACHE_HOME || LOCALAPPDATA || usual, 'headrace');
}
