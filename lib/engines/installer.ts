import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { hasCode } from '../errors.ts';

const TIMEOUT_MS = 1_800_000;

/** Runs a package manager, and gives false if it is not installed. Its failure is thrown as `failure` and its last line. */
export async function runInstaller(command: string, args: string[], failure: string): Promise<boolean> {
  try {
    await promisify(execFile)(command, args, { timeout: TIMEOUT_MS });
    return true;
  } catch (error) {
    if (hasCode(error, 'ENOENT')) return false;
    const reason = (error as { stderr?: string }).stderr?.trim().split('\n').at(-1);
    throw new Error(`${failure} ${reason ?? ''}`);
  }
}
